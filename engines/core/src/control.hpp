// How a long computation stays in touch with its caller, and how it says no.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <utility>

namespace ftbench {

// The circuit is beyond this method, within the means that it was given.
class Declined : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw std::invalid_argument(otherwise);
}

// Effort is counted, never timed, so that a circuit takes the same path on every machine.
// Its unit is the moving of one table entry, which takes about a nanosecond.
using Effort = double;

// Belongs to the calling thread. The listener stops the computation by throwing.
class Control {
 public:
  using Listener = std::function<void(const char* stage, std::optional<double> share)>;

  explicit Control(Listener listener) : listener_(std::move(listener)) {}

  // A stage begins. `expected` is what it will spend, where that can be known.
  void report(const char* stage, Effort expected = 0) {
    stage_ = stage;
    expected_ = expected;
    spent_ = 0;
  }

  // Every loop that can run for long calls this. The clock only decides when the listener hears.
  void spend(Effort effort) {
    unheard_ += effort;
    if (unheard_ >= kBetweenLooks) look();
  }

  void look() {
    spent_ += std::exchange(unheard_, 0);
    if (const auto now = Clock::now(); now - heard_ >= kBetweenCalls) {
      heard_ = now;
      listener_(stage_,
                expected_ > 0 ? std::optional(std::min(spent_ / expected_, 1.0)) : std::nullopt);
    }
  }

  // What the methods did, each in its own unit: terms, table entries or diagram steps.
  void count(std::uint64_t work) { work_ += work; }
  std::uint64_t work() const { return work_; }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Effort kBetweenLooks = 1e6;
  static constexpr std::chrono::milliseconds kBetweenCalls{50};

  Listener listener_;
  const char* stage_ = "solving";
  Effort expected_ = 0;
  Effort spent_ = 0;
  Effort unheard_ = 0;
  Clock::time_point heard_ = Clock::now();
  std::uint64_t work_ = 0;
};

}  // namespace ftbench
