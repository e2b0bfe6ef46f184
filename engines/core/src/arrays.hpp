// A circuit from Python's arrays, of which nothing is trusted.
#pragma once

#include <pybind11/pybind11.h>

#include <vector>

#include "circuit.hpp"
#include "control.hpp"

namespace ftbench {

Circuit circuit_of(const pybind11::tuple& kinds, const pybind11::tuple& inputs,
                   const pybind11::tuple& thresholds, const std::vector<double>& probabilities);

}  // namespace ftbench
