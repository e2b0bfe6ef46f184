// Minimal cut sets and prime implicants, read off a circuit's diagram by Rauzy's and by Coudert and
// Madre's recursions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "circuit.hpp"
#include "control.hpp"

namespace ftbench {

enum class Wanted : std::uint8_t { kCuts, kPaths, kPrimes };

struct Truncation {
  std::optional<std::uint32_t> order;
  double cutoff = 0;  // on the product of the members' chances
};

// A family as arrays. Entries 0 and 1 are no set and the empty set, and children come first.
struct Sets {
  std::vector<Literal> members;  // a leaf, negated where it must be false
  std::vector<std::uint32_t> without, having;
  std::uint32_t root = 0;
  std::uint64_t work = 0;
};

Sets implicants(const Circuit& circuit, Wanted wanted, Truncation truncation, std::size_t memory,
                Control& control);

}  // namespace ftbench
