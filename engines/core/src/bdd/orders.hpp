// Variable orders: depth-first walks that differ in which input they enter first.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "circuit.hpp"

namespace ftbench {

inline constexpr std::array<std::string_view, 6> kOrders{
    "small-first", "large-first", "shared-first", "as-listed", "backwards", "events-first"};

// The leaves, from the diagram's root down. An unknown name is an invalid argument.
std::vector<Node> variable_order(const Circuit& circuit, std::string_view name);

}  // namespace ftbench
