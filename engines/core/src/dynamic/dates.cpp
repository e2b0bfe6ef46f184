#include "dynamic/dates.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

namespace ftbench::dynamic {
namespace {

using Date = std::int32_t;
constexpr Date kNever = std::numeric_limits<Date>::max();
constexpr double kPi = 3.14159265358979323846;
constexpr Effort kEffortADraw = 8, kEffortAMember = 6;

enum class End : std::uint8_t { kSurvived, kFailed, kOpen };

// By member.
struct History {
  std::vector<Date> date, claimed;
  std::vector<Index> in_use;
};

class Simulator {
 public:
  Simulator(const Tree& tree, double time, std::uint64_t seed)
      : tree_(tree), time_(time), random_(seed), strikes_on_(tree.size()), limited_(tree.size()) {
    for (const Strike& its : tree.strikes) strikes_on_[its.event].push_back(its);
    for (const Restriction& its : tree.restrictions) {
      for (const Index input : its.inputs) {
        limited_[input] = true;
        limits_gates_ = limits_gates_ || !tree.members[input].is_event();
      }
    }
    blank_.date.assign(tree.size(), kNever);
    blank_.claimed.assign(tree.size(), kNever);
    blank_.in_use.assign(tree.size(), 0);
    for (Index index = tree.size(); index-- > 0;) {
      const Member& member = tree.members[index];
      for (const Index input : member.inputs) limited_[input] = limited_[input] || limited_[index];
      if (member.role == Role::kSpare) {
        spares_.push_back(index);
        blank_.claimed[member.inputs[0]] = -1;
      }
      if (!member.is_event() || tree.at_once) derived_.push_back(index);
      if (member.is_event() && member.role != Role::kPlain) {
        mortals_.emplace_back(index, chance_in_time(member));
      }
    }
    std::reverse(derived_.begin(), derived_.end());
  }

  Effort take_effort() { return std::exchange(effort_, 0); }

  End trial() {
    if (!draw()) return End::kSurvived;
    now_ = blank_;
    awake_.assign(tree_.size(), false);
    double left = time_;
    for (Date step = 0;; ++step) {
      evaluate(now_, step);
      if (now_.date[tree_.top] != kNever) return End::kFailed;
      wake();
      auto [victim, crowded] = next_dependent(step + 1);
      if (crowded) return End::kOpen;
      if (victim == kNone) victim = advance(step + 1, left);
      if (victim == kNone) return End::kSurvived;
      now_.date[victim] = step + 1;
    }
  }

 private:
  double uniform() { return (static_cast<double>(random_() >> 12) + 0.5) * 0x1p-52; }

  // At least the chance that the draw which `lifetime` starts from ends the life in time.
  double chance_in_time(const Member& law) const {
    if (law.role == Role::kLogNormal) return 1;
    const bool is_weibull = law.role == Role::kWeibull;
    return -std::expm1(is_weibull ? -std::pow(time_ / law.second, law.first) : -law.first * time_);
  }

  double lifetime(const Member& law, double drawn) {
    double exposure = -std::log1p(-drawn);
    if (law.role == Role::kWeibull) return law.second * std::pow(exposure, 1 / law.first);
    if (law.role == Role::kLogNormal) {
      const double normal = std::sqrt(2 * exposure) * std::cos(2 * kPi * uniform());
      return std::exp(law.first + (law.second * normal));
    }
    for (int phase = 1; phase < law.second; ++phase) exposure -= std::log(uniform());
    return exposure / law.first;
  }

  // Nothing ages faster than time, so only short lives count. Returns whether anything can happen.
  bool draw() {
    effort_ += kEffortADraw * static_cast<Effort>(1 + mortals_.size() + tree_.coins.size());
    lives_.clear();
    for (const auto& [event, chance] : mortals_) {
      if (const double drawn = uniform(); drawn < chance) {
        const double life = lifetime(tree_.members[event], drawn);
        if (life <= time_) lives_.push_back({event, life, 0});
      }
    }
    heads_.clear();
    for (const double chance : tree_.coins) heads_.push_back(uniform() < chance);
    const auto starts = [&](const Strike& its) { return its.trigger == kNone && shows_heads(its); };
    return !lives_.empty() || std::any_of(tree_.strikes.begin(), tree_.strikes.end(), starts);
  }

  bool shows_heads(const Strike& its) const { return its.coin == kNone || heads_[its.coin]; }

  bool is_struck(const History& history, const Strike& its) const {
    const bool fired = its.trigger == kNone || history.date[its.trigger] != kNever;
    return fired && history.date[its.event] == kNever && shows_heads(its);
  }

  bool is_awake(const Member& member) const {
    return member.module == kNone || awake_[member.module];
  }

  void wake() {
    for (const Index gate : spares_) {  // from the top down
      if (now_.date[gate] == kNever && is_awake(tree_.members[gate])) {
        awake_[tree_.members[gate].inputs[now_.in_use[gate]]] = true;
      }
    }
  }

  // Under Storm's rules dependents fail one at a time, before time goes on. Also returns whether
  // several are due whose order might matter.
  std::pair<Index, bool> next_dependent(Date step) {
    Index victim = kNone;
    Index rival = kNone;
    for (const Strike& its : tree_.strikes) {
      if (tree_.at_once || !is_struck(now_, its) || is_forbidden(its.event, step)) continue;
      if (its.contested && rival != kNone && rival != its.event) return {victim, true};
      victim = its.event;
      if (its.contested) rival = its.event;
    }
    return {victim, false};
  }

  // Ages all events until the next one fails, if that is within the time left.
  Index advance(Date step, double& left) {
    Index victim = kNone;
    double wait = left;
    for (Life& life : lives_) {
      const Member& law = tree_.members[life.event];
      const bool rests = now_.date[life.event] != kNever || is_forbidden(life.event, step);
      life.speed = (rests ? 0 : 1) * (is_awake(law) ? 1 : law.dormancy);
      if (life.speed > 0 && life.left / life.speed < wait) {
        wait = life.left / life.speed;
        victim = life.event;
      }
    }
    left -= wait;
    for (Life& life : lives_) life.left = std::max(life.left - (wait * life.speed), 0.0);
    return victim;
  }

  // Whether the event's failure, were it to come now, would break a restriction.
  bool is_forbidden(Index event, Date step) {
    const bool passing = tree_.members[event].transient;
    if (!limited_[event] && !passing) return false;
    supposed_ = now_;
    supposed_.date[event] = step;
    effort_ += tree_.size();
    if (limits_gates_ || passing) evaluate(supposed_, step);
    if (passing && supposed_.date[tree_.top] == kNever) return true;
    const auto is_broken = [&](const Restriction& its) {
      return breaks(its, supposed_.date, step);
    };
    return std::any_of(tree_.restrictions.begin(), tree_.restrictions.end(), is_broken);
  }

  // In a sequence, an event must come after the input ahead, and a gate may come with it.
  bool breaks(const Restriction& limit, const std::vector<Date>& dates, Date step) const {
    int failed = 0;
    bool one_is_new = false;
    Date ahead = -1;
    for (const Index input : limit.inputs) {
      const Date latest = tree_.members[input].is_event() ? step - 1 : step;
      if (!limit.mutex && dates[input] == step && ahead > latest) return true;
      ahead = dates[input];
      failed += ahead != kNever ? 1 : 0;
      one_is_new = one_is_new || ahead == step;
    }
    return limit.mutex && failed > 1 && one_is_new;
  }

  // Where a failure can go round a cycle within its step, the claims are made anew in each round.
  void evaluate(History& history, Date step) {
    const Index rounds = tree_.at_once ? tree_.cycles + 1 : 1;
    if (rounds > 1) start_ = history;
    for (Index round = 0; round < rounds; ++round) {
      effort_ += kEffortAMember * tree_.size();
      if (round > 0) {
        history.in_use = start_.in_use;
        history.claimed = start_.claimed;
      }
      for (const Index index : derived_) history.date[index] = date_of(index, history, step);
    }
  }

  Date date_of(Index index, History& history, Date step) {
    const Member& member = tree_.members[index];
    if (member.role == Role::kSpare) {
      const bool is_spent = replace_failed_input(index, history, step);
      return is_spent ? std::min(history.date[index], step) : kNever;
    }
    if (!member.is_event()) return gate_date(member, history.date);
    const auto strikes = [&](const Strike& its) { return is_struck(history, its); };
    const std::vector<Strike>& own = strikes_on_[index];
    return std::any_of(own.begin(), own.end(), strikes) ? step : history.date[index];
  }

  // Returns whether none is left.
  bool replace_failed_input(Index gate, History& history, Date step) const {
    const std::vector<Index>& inputs = tree_.members[gate].inputs;
    Index& place = history.in_use[gate];
    if (place == inputs.size()) return true;
    if (history.date[inputs[place]] == kNever) return false;
    for (++place; place < inputs.size(); ++place) {
      if (history.date[inputs[place]] != kNever) continue;
      Date& claimed = history.claimed[inputs[place]];
      if (claimed == step) {
        throw Declined("gates claim a spare at one instant, so there is no single value");
      }
      if (claimed == kNever) {
        claimed = step;
        return false;
      }
    }
    return true;
  }

  Date gate_date(const Member& gate, const std::vector<Date>& dates) {
    if (gate.role == Role::kAnd || gate.role == Role::kOr) {
      Date date = gate.role == Role::kAnd ? 0 : kNever;
      for (const Index input : gate.inputs) {
        date =
            gate.role == Role::kAnd ? std::max(date, dates[input]) : std::min(date, dates[input]);
      }
      return date;
    }
    inputs_.clear();
    for (const Index input : gate.inputs) inputs_.push_back(dates[input]);
    if (gate.role == Role::kAtLeast) {
      const auto deciding = inputs_.begin() + std::max(static_cast<int>(gate.first) - 1, 0);
      std::nth_element(inputs_.begin(), deciding, inputs_.end());
      return *deciding;
    }
    const bool is_pand = gate.role == Role::kPand || gate.role == Role::kPandExclusive;
    const bool may_tie = gate.role == Role::kPand || gate.role == Role::kPor;
    for (std::size_t place = 1; place < inputs_.size(); ++place) {
      const Date first = inputs_[is_pand ? place - 1 : 0];
      if (first > inputs_[place] || (first == inputs_[place] && !may_tie)) return kNever;
    }
    return is_pand ? inputs_.back() : inputs_.front();
  }

  struct Life {
    Index event;
    double left, speed;
  };

  const Tree& tree_;
  double time_;
  std::mt19937_64 random_;
  std::vector<std::vector<Strike>> strikes_on_;
  std::vector<bool> limited_, heads_, awake_;
  bool limits_gates_ = false;
  std::vector<Index> spares_, derived_;
  std::vector<std::pair<Index, double>> mortals_;
  std::vector<Life> lives_;
  std::vector<Date> inputs_;
  History blank_, now_, supposed_, start_;
  Effort effort_ = 0;
};

}  // namespace

Hits simulate(const Tree& tree, double time, std::uint64_t trials, std::uint64_t seed,
              Control& control) {
  require(time >= 0 && std::isfinite(time), "the mission time is out of range");
  control.report("simulating");
  Simulator simulator(tree, time, seed);
  Hits hits;
  for (std::uint64_t done = 0; done < trials; ++done) {
    const End end = simulator.trial();
    hits.surely += end == End::kFailed ? 1 : 0;
    hits.maybe += end != End::kSurvived ? 1 : 0;
    const Effort effort = simulator.take_effort();
    hits.effort += effort;
    control.spend(effort);
  }
  return hits;
}

}  // namespace ftbench::dynamic
