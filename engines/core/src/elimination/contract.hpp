// Running a plan.
#pragma once

#include <cstddef>

#include "chance.hpp"
#include "control.hpp"
#include "elimination/plan.hpp"

namespace ftbench {

// The plan must fit in `memory`. It uses fewer threads if their scratch would not.
Chance contract(const Network& network, const Plan& plan, std::size_t memory, std::size_t threads,
                Control& control);

}  // namespace ftbench
