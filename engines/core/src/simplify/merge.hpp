// Flattening nested ANDs, and replacing inputs that always occur together by one node.
#pragma once

#include "simplify/builder.hpp"

namespace ftbench {

// See `simplified` for `folds`.
Formula merged(const Formula& formula, Circuit* folds);

}  // namespace ftbench
