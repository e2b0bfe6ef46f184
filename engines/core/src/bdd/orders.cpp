#include "bdd/orders.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>

namespace ftbench {
namespace {

// How many leaves each node would have, if nothing were shared.
std::vector<double> unfolded_sizes(const Circuit& circuit) {
  std::vector<double> sizes(circuit.size());
  for (Node node = 0; node < circuit.size(); ++node) {
    for (const Literal input : circuit.inputs(node)) sizes[node] += sizes[node_of(input)];
    sizes[node] = std::max(sizes[node], 1.0);
  }
  return sizes;
}

std::vector<double> keys(const Circuit& circuit, std::string_view name) {
  if (name == "small-first") return unfolded_sizes(circuit);
  std::vector<double> key(circuit.size());
  if (name == "large-first") {
    key = unfolded_sizes(circuit);
    for (double& size : key) size = -size;
  } else if (name == "shared-first") {
    const std::vector<std::uint32_t> uses = circuit.uses();
    for (Node node = 0; node < circuit.size(); ++node) key[node] -= uses[node];
  } else if (name == "events-first") {
    for (Node node = 0; node < circuit.size(); ++node) key[node] = circuit.is_leaf(node) ? 0 : 1;
  } else if (name != "as-listed" && name != "backwards") {
    throw std::invalid_argument("unknown variable order");
  }
  return key;
}

}  // namespace

// Inputs are entered by rising key, and on a tie as listed.
std::vector<Node> variable_order(const Circuit& circuit, std::string_view name) {
  const std::vector<double> key = keys(circuit, name);
  const int direction = name == "backwards" ? -1 : 1;
  std::vector<Node> order;
  std::vector<Node> stack{circuit.top()};
  std::vector<bool> seen(circuit.size());
  std::vector<std::tuple<double, int, Node>> ranked;
  while (!stack.empty()) {
    const Node node = stack.back();
    stack.pop_back();
    if (seen[node]) continue;
    seen[node] = true;
    if (circuit.is_leaf(node)) order.push_back(node);
    ranked.clear();
    for (const Literal input : circuit.inputs(node)) {
      const int place = direction * static_cast<int>(ranked.size());
      ranked.emplace_back(key[node_of(input)], place, node_of(input));
    }
    std::sort(ranked.rbegin(), ranked.rend());
    for (const auto& entry : ranked) stack.push_back(std::get<Node>(entry));
  }
  return order;
}

}  // namespace ftbench
