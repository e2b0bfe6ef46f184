// A circuit from Python's arrays, of which nothing is trusted.
#pragma once

#include <pybind11/pybind11.h>

#include <stdexcept>
#include <vector>

#include "circuit.hpp"

namespace ftbench {

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw std::invalid_argument(otherwise);
}

Circuit circuit_of(const pybind11::tuple& kinds, const pybind11::tuple& inputs,
                   const pybind11::tuple& thresholds, const std::vector<double>& probabilities);

}  // namespace ftbench
