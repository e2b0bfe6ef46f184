#include "methods.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "bdd/frozen.hpp"
#include "bdd/race.hpp"
#include "elimination/backward.hpp"
#include "elimination/contract.hpp"

namespace ftbench {
namespace {

// What diagrams get, when they compete with tables.
constexpr Effort kFirstTryPerEdge = 1000;
constexpr double kTimesARound = 5;  // of the search for a plan
constexpr double kShareOfAPlan = 0.25;
constexpr Effort kMostOnDiagrams = 5e9;  // so that a hopeless circuit is declined in seconds

class ByDiagram : public Prepared {
 public:
  ByDiagram(Attempt& done, Tally& tally, Control& control)
      : frozen_(std::move(done.diagram()), done.root(), done.order(), control) {
    ++tally.diagrams;
    tally.vertices += frozen_.size();
  }

  Chance chance(const Circuit& circuit, Control& control) const override {
    return frozen_.chance(circuit, control);
  }

  std::vector<Influence> influences(const Circuit& circuit, std::optional<bool> /*only*/,
                                    Control& control) const override {
    return frozen_.influences(circuit, control);
  }

 private:
  Frozen frozen_;
};

class ByTables : public Prepared {
 public:
  ByTables(const Plan& plan, const Means& means, Tally& tally) : plan_(plan), means_(means) {
    ++tally.contractions;
    tally.width = std::max(tally.width, plan.width() + static_cast<int>(plan.fixed().size()));
    tally.fixed = std::max(tally.fixed, plan.fixed().size());
  }

  Chance chance(const Circuit& circuit, Control& control) const override {
    return contract(network_of(circuit), plan_, means_.memory, means_.threads, control);
  }

  std::vector<Influence> influences(const Circuit& circuit, std::optional<bool> only,
                                    Control& control) const override {
    return leaf_influences(circuit, plan_, only, means_.memory, control);
  }

 private:
  Plan plan_;
  Means means_;
};

}  // namespace

std::unique_ptr<Attempt> finished_diagram(const Circuit& circuit, std::size_t memory,
                                          std::string_view order, Control& control) {
  if (auto winner = Race(circuit, memory, order).run(HUGE_VAL, control)) return winner;
  throw Declined("the diagram outgrows " + std::to_string(memory >> 20) + " MiB");
}

std::unique_ptr<Prepared> by_diagram(const Circuit& circuit, std::size_t memory,
                                     std::string_view order, Tally& tally, Control& control) {
  return std::make_unique<ByDiagram>(*finished_diagram(circuit, memory, order, control), tally,
                                     control);
}

std::unique_ptr<Prepared> by_elimination(const Circuit& circuit, const Means& means, Tally& tally,
                                         Control& control) {
  Planner planner(circuit, means, control);
  while (planner.next_round()) planner.improve(control);
  if (!planner.is_feasible()) throw Declined(planner.obstacle());
  return std::make_unique<ByTables>(planner.plan(), means, tally);
}

// Elimination's cost can be predicted, and a diagram's cannot. So they take turns: the search for
// a plan goes on while it pays, and a diagram is tried for a share of what the best plan would
// cost.
std::unique_ptr<Prepared> by_either(const Circuit& circuit, const Means& means, Tally& tally,
                                    Control& control) {
  Race race(circuit, means.memory);
  std::unique_ptr<Attempt> winner;
  Effort raced = 0;
  const auto wins_within = [&](Effort total) {
    winner = race.run(total - std::exchange(raced, std::max(raced, total)), control);
    return winner != nullptr;
  };
  const auto diagram = [&] { return std::make_unique<ByDiagram>(*winner, tally, control); };
  // A small diagram is done sooner than a plan could be made.
  if (wins_within(kFirstTryPerEdge * static_cast<Effort>(circuit.edges()))) return diagram();
  Planner planner(circuit, means, control);
  const auto share = [&] { return kShareOfAPlan * means.uses * planner.cost(); };
  while (const std::optional<Effort> round = planner.next_round()) {
    if (wins_within(std::min(kTimesARound * *round, share()))) return diagram();
    planner.improve(control);
  }
  if (wins_within(planner.is_feasible() ? share() : kMostOnDiagrams)) return diagram();
  if (!planner.is_feasible()) throw Declined(planner.obstacle());
  return std::make_unique<ByTables>(planner.plan(), means, tally);
}

}  // namespace ftbench
