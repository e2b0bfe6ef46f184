// The ways to solve one rooted circuit: by a diagram, by tables, or by whichever is quicker.
#pragma once

#include <cstddef>
#include <string_view>

#include "circuit.hpp"
#include "control.hpp"
#include "elimination/planner.hpp"

namespace ftbench {

// What was done, over all the modules of a tree.
struct Tally {
  std::size_t diagrams = 0, vertices = 0;  // in the final diagrams together
  std::size_t contractions = 0, fixed = 0;
  int width = 0;
};

Chance by_diagram(const Circuit& circuit, std::size_t memory, std::string_view order, Tally& tally,
                  Control& control);
Chance by_elimination(const Circuit& circuit, const Means& means, Tally& tally, Control& control);
Chance by_either(const Circuit& circuit, const Means& means, Tally& tally, Control& control);

}  // namespace ftbench
