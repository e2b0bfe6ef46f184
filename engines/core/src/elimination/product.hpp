// The product of two tables, with some of their shared variables summed out.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "control.hpp"
#include "elimination/cost.hpp"
#include "elimination/network.hpp"

namespace ftbench {

inline constexpr int kMostAxes = 48;

struct Axis {
  Variable variable;
  bool is_awaited;
};

// A table in memory. Axis i is bit i of an entry's index.
struct Layout {
  int rank = 0;
  std::array<Axis, kMostAxes> axes;
};

struct Operand {
  const double* values;
  Layout layout;
};

// An operand is copied a *tile* at a time, which has at most this many axes...
inline constexpr int kTileAxes = 15;
// ...unless the shared accumulators and the axes that the kernel insists on are more.
inline constexpr int kInsistedAxes = 11;

// The entries that a thread needs for one operand's tile and its totals.
inline double scratch_for(int rank, int accumulators) {
  return 2 * kTwoTo(std::min(rank, std::max(kTileAxes, accumulators + kInsistedAxes)));
}

// `scratch` has one area for each thread that may be used. `kept` is in rising order. Returns the
// layout of `out`. No sum depends on the number of threads.
Layout multiply(const Operand& a, const Operand& b, Span<Variable> kept, double* out,
                const std::vector<double*>& scratch, Control& control);

}  // namespace ftbench
