#include "methods.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "bdd/race.hpp"
#include "elimination/contract.hpp"

namespace ftbench {
namespace {

// What diagrams get, when they compete with tables.
constexpr Effort kFirstTryPerEdge = 1000;
constexpr double kTimesARound = 5;  // of the search for a plan
constexpr double kShareOfAPlan = 0.25;
constexpr Effort kMostOnDiagrams = 5e9;  // so that a hopeless circuit is declined in seconds

Chance counted(const Diagram::Reading& reading, Tally& tally) {
  ++tally.diagrams;
  tally.vertices += reading.vertices;
  return reading.chance;
}

Chance contracted(const Planner& planner, const Means& means, Tally& tally, Control& control) {
  const Plan& plan = planner.plan();
  ++tally.contractions;
  tally.width = std::max(tally.width, plan.width() + static_cast<int>(plan.fixed().size()));
  tally.fixed = std::max(tally.fixed, plan.fixed().size());
  return contract(planner.network(), plan, means.memory, means.threads, control);
}

}  // namespace

Chance by_diagram(const Circuit& circuit, std::size_t memory, std::string_view order, Tally& tally,
                  Control& control) {
  if (const auto reading = Race(circuit, memory, order).run(HUGE_VAL, control)) {
    return counted(*reading, tally);
  }
  throw Declined("the diagram outgrows " + std::to_string(memory >> 20) + " MiB");
}

Chance by_elimination(const Circuit& circuit, const Means& means, Tally& tally, Control& control) {
  Planner planner(circuit, means, control);
  while (planner.next_round()) planner.improve(control);
  if (!planner.is_feasible()) throw Declined(planner.obstacle());
  return contracted(planner, means, tally, control);
}

// Elimination's cost can be predicted, and a diagram's cannot. So they take turns: the search for
// a plan goes on while it pays, and a diagram is tried for a share of what the best plan would
// cost.
Chance by_either(const Circuit& circuit, const Means& means, Tally& tally, Control& control) {
  std::optional<Race> race(std::in_place, circuit, means.memory);
  Effort raced = 0;
  const auto race_until = [&](Effort total) {
    const Effort turn = total - std::exchange(raced, std::max(raced, total));
    return race->run(turn, control);
  };
  // A small diagram is done sooner than a plan could be made.
  if (const auto reading = race_until(kFirstTryPerEdge * static_cast<Effort>(circuit.edges()))) {
    return counted(*reading, tally);
  }
  Planner planner(circuit, means, control);
  while (const std::optional<Effort> round = planner.next_round()) {
    if (const auto reading =
            race_until(std::min(kTimesARound * *round, planner.cost() * kShareOfAPlan)))
      return counted(*reading, tally);
    planner.improve(control);
  }
  if (const auto reading =
          race_until(planner.is_feasible() ? planner.cost() * kShareOfAPlan : kMostOnDiagrams))
    return counted(*reading, tally);
  if (!planner.is_feasible()) throw Declined(planner.obstacle());
  race.reset();
  return contracted(planner, means, tally, control);
}

}  // namespace ftbench
