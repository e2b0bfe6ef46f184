// Flattening nested ANDs, and replacing inputs that always occur together by one node.
#pragma once

#include "simplify/builder.hpp"

namespace ftbench {

Formula merged(const Formula& formula);

}  // namespace ftbench
