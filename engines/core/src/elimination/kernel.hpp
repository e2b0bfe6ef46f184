// The arithmetic on tiles: all of elimination's multiplications are here, and none subtracts.
#pragma once

#include <functional>

#include "control.hpp"
#include "elimination/tiling.hpp"

namespace ftbench {

using Spend = std::function<void(Effort)>;

// Adds the product of two tiles to `out`. `totals` has room for as many entries as both tiles.
void multiply_tiles(const Tiling& tiling, const double* x, const double* y, double* out,
                    double* totals, const Spend& spend);

}  // namespace ftbench
