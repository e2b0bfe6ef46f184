// Solving a formula one module at a time. A module's nodes are reached only through its top.
#pragma once

#include <functional>

#include "circuit.hpp"
#include "simplify/builder.hpp"

namespace ftbench {

using ModuleSolver = std::function<Chance(const Circuit&)>;

// `solve` gets only the modules that have sharing, with inner modules as their leaves.
Chance solve_by_modules(const Formula& formula, const ModuleSolver& solve);

}  // namespace ftbench
