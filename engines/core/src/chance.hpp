// P(true) and P(false), carried side by side so that nothing is ever subtracted.
#pragma once

namespace ftbench {

struct Chance {
  double yes = 0;
  double no = 0;
};

inline constexpr Chance kCertain{1, 0};
inline constexpr Chance kImpossible{0, 1};

inline Chance negated_if(bool negate, Chance x) { return negate ? Chance{x.no, x.yes} : x; }

inline Chance both(Chance a, Chance b) { return {a.yes * b.yes, a.no + a.yes * b.no}; }

// "If x then high else low", where x is independent of the other two.
inline Chance mix(Chance x, Chance high, Chance low) {
  return {x.yes * high.yes + x.no * low.yes, x.yes * high.no + x.no * low.no};
}

}  // namespace ftbench
