// The core as a Python module. Nothing that comes in is trusted, and nothing is solved under the
// GIL.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bdd/orders.hpp"
#include "circuit.hpp"
#include "control.hpp"
#include "elimination/min_fill.hpp"
#include "methods.hpp"
#include "sfpa/accuracy.hpp"
#include "sfpa/tables.hpp"
#include "simplify/modules.hpp"
#include "simplify/simplify.hpp"

namespace py = pybind11;

namespace ftbench {
namespace {

constexpr std::size_t kMostEdges = std::size_t{1} << 28;  // so that all numberings fit in 32 bits

void require(bool condition, const char* otherwise) {
  if (!condition) throw std::invalid_argument(otherwise);
}

std::size_t number_below(py::handle number, std::size_t limit, const char* otherwise) {
  const Py_ssize_t value = PyLong_AsSsize_t(number.ptr());
  if (value == -1 && PyErr_Occurred() != nullptr) throw py::error_already_set();
  require(value >= 0 && static_cast<std::size_t>(value) < limit, otherwise);
  return value;
}

std::string_view text_of(py::handle text) {
  Py_ssize_t size = 0;
  const char* const data = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (data == nullptr) throw py::error_already_set();
  return {data, static_cast<std::size_t>(size)};
}

void add_gate(Circuit& circuit, std::string_view kind, std::vector<Literal>& inputs, py::handle k) {
  if (kind == "atleast") {
    const std::size_t threshold = number_below(k, inputs.size() + 1, "a threshold is out of range");
    require(threshold > 0, "a threshold is out of range");
    circuit.add_gate(Kind::kAtLeast, inputs, static_cast<std::uint32_t>(threshold));
  } else if (kind == "not") {
    require(inputs.size() == 1, "NOT takes one input");
    inputs[0] ^= 1;
    circuit.add_gate(Kind::kAnd, inputs);
  } else if (kind == "true" || kind == "false") {
    require(inputs.empty(), "a constant takes no inputs");
    circuit.add_gate(kind == "true" ? Kind::kAnd : Kind::kOr, inputs);
  } else {
    require(kind == "and" || kind == "or" || kind == "xor", "a kind of node is unknown");
    circuit.add_gate(kind == "and" ? Kind::kAnd : kind == "or" ? Kind::kOr : Kind::kXor, inputs);
  }
}

Circuit circuit_of(const py::tuple& kinds, const py::tuple& inputs, const py::tuple& thresholds,
                   const std::vector<double>& probabilities) {
  const std::size_t size = kinds.size();
  require(size > 0 && size < kMostEdges, "the number of nodes is out of range");
  require(inputs.size() == size && thresholds.size() == size, "the arrays differ in length");
  Circuit circuit;
  circuit.reserve(size, 2 * size);
  std::vector<Literal> literals;
  std::size_t events = 0;
  for (std::size_t node = 0; node < size; ++node) {
    const py::handle row = PyTuple_GET_ITEM(inputs.ptr(), node);
    if (!PyTuple_Check(row.ptr())) throw py::type_error("a node's inputs must be a tuple");
    literals.clear();
    for (const py::handle input : py::reinterpret_borrow<py::tuple>(row)) {
      const std::size_t child = number_below(input, node, "an input does not come before its gate");
      literals.push_back(literal_of(static_cast<Node>(child)));
    }
    require(circuit.edges() + literals.size() < kMostEdges, "there are too many edges");
    if (const std::string_view kind = text_of(PyTuple_GET_ITEM(kinds.ptr(), node));
        kind != "event") {
      add_gate(circuit, kind, literals, PyTuple_GET_ITEM(thresholds.ptr(), node));
      continue;
    }
    require(literals.empty(), "an event takes no inputs");
    require(events < probabilities.size(), "there are fewer probabilities than events");
    const double p = probabilities[events++];
    require(p >= 0 && p <= 1, "a probability is outside [0, 1]");
    circuit.add_leaf({p, 1 - p});
  }
  require(events == probabilities.size(), "there are more probabilities than events");
  const std::vector<std::uint32_t> uses = circuit.uses();
  require(std::count(uses.begin(), uses.end(), 0) == 1, "the last node does not reach all others");
  return circuit;
}

// Runs `compute` without the GIL, which it takes back only to hear of signals and to report.
template <class Compute>
auto released(const py::object& listener, const Compute& compute) {
  Control control([&](const char* stage, std::optional<double> share) {
    const py::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!listener.is_none()) listener(stage, share);
  });
  const py::gil_scoped_release unheld;
  return compute(control);
}

struct Solution : Tally {
  double value = 0;
  std::uint64_t work = 0;
  int bits = 0;
};

// `method` takes a rooted circuit, the tally and the control.
template <class Method>
Solution solved(const Circuit& circuit, bool simplify, const py::object& listener,
                const Method& method) {
  return released(listener, [&](Control& control) {
    Solution solution;
    const auto solve = [&](const Circuit& part) { return method(part, solution, control); };
    const Chance chance =
        simplify ? solve_by_modules(simplified(circuit, control), solve) : solve(circuit);
    solution.value = std::min(chance.yes, 1.0);
    solution.work = control.work();
    return solution;
  });
}

// SFPA finds modules by itself, so it takes the simplified circuit whole.
template <class Method>
Solution solved_whole(const Circuit& circuit, bool simplify, const py::object& listener,
                      const Method& method) {
  return solved(
      circuit, false, listener, [&](const Circuit& whole, Solution& solution, Control& control) {
        return Chance{simplify ? method(oriented(simplified(whole, control)), solution, control)
                               : method(whole, solution, control)};
      });
}

Solution bdd(const Circuit& circuit, bool simplify, std::size_t memory, const std::string& order,
             const py::object& listener) {
  return solved(circuit, simplify, listener,
                [&](const Circuit& part, Tally& tally, Control& control) {
                  return by_diagram(part, memory, order, tally, control);
                });
}

template <auto Method>
Solution within_means(const Circuit& circuit, bool simplify, std::size_t memory, Effort max_cost,
                      std::size_t threads, std::uint64_t seed, const py::object& listener) {
  require(threads > 0 && max_cost >= 0, "threads must be above 0, and max_cost not below it");
  return solved(circuit, simplify, listener,
                [&](const Circuit& part, Tally& tally, Control& control) {
                  return Method(part, {memory, max_cost, threads, seed}, tally, control);
                });
}

Solution sfpa_table(const Circuit& circuit, bool simplify, std::size_t memory,
                    const py::object& listener) {
  return solved_whole(circuit, simplify, listener,
                      [&](const Circuit& whole, Solution& /*solution*/, Control& control) {
                        return sfpa_by_tables(whole, memory, control);
                      });
}

Solution sfpa_polynomials(const Circuit& circuit, bool simplify, std::size_t memory,
                          double max_terms, const py::object& listener) {
  return solved_whole(
      circuit, simplify, listener, [&](const Circuit& whole, Solution& solution, Control& control) {
        const PolynomialAnswer answer = sfpa_by_polynomials(whole, memory, max_terms, control);
        solution.bits = answer.bits;
        return answer.value;
      });
}

std::size_t width(const Circuit& circuit) {
  return released(py::none(), [&](Control& control) {
    std::size_t widest = 0;
    solve_by_modules(simplified(circuit, control), [&](const Circuit& module) {
      const Network network = network_of(module);
      widest = std::max(widest, width_under(network, min_fill(network, control).order, control));
      return Chance{0.5, 0.5};
    });
    return widest;
  });
}

using Pair = std::pair<double, double>;

// A circuit of ANDs, for the engines that do their own solving.
struct Ands {
  Circuit circuit;

  std::vector<std::vector<Literal>> inputs() const {
    std::vector<std::vector<Literal>> rows;
    rows.reserve(circuit.size());
    for (Node node = 0; node < circuit.size(); ++node) {
      rows.emplace_back(circuit.inputs(node).begin(), circuit.inputs(node).end());
    }
    return rows;
  }

  Pair chance(Node leaf) const {
    require(leaf < circuit.size() && circuit.is_leaf(leaf), "no such leaf");
    return {circuit.chance(literal_of(leaf)).yes, circuit.chance(literal_of(leaf)).no};
  }
};

double by_modules(const Circuit& circuit, const py::function& solve) {
  const Formula formula =
      released(py::none(), [&](Control& control) { return simplified(circuit, control); });
  const Chance chance = solve_by_modules(formula, [&](const Circuit& module) {
    const auto [yes, no] = solve(Ands{module}).cast<Pair>();
    return Chance{yes, no};
  });
  return std::min(chance.yes, 1.0);
}

std::pair<Ands, Literal> in_ands(const Circuit& circuit) {
  Formula formula =
      released(py::none(), [&](Control& control) { return spelled_out(circuit, control); });
  return {{std::move(formula.circuit)}, formula.top};
}

}  // namespace
}  // namespace ftbench

PYBIND11_MODULE(_native, module) {
  using namespace ftbench;
  py::register_exception<Declined>(module, "DeclinedError");
  module.attr("ORDERS") = py::tuple(py::cast(kOrders));
  py::class_<Circuit>(module, "Circuit", py::module_local()).def(py::init(&circuit_of));
  py::class_<Ands>(module, "Ands", py::module_local())
      .def("inputs", &Ands::inputs)
      .def("chance", &Ands::chance)
      .def("leaves", [](const Ands& ands, const std::string& order) {
        return variable_order(ands.circuit, order);
      });
  py::class_<Solution>(module, "Solution", py::module_local())
      .def_readonly("value", &Solution::value)
      .def_readonly("work", &Solution::work)
      .def_readonly("diagrams", &Solution::diagrams)
      .def_readonly("vertices", &Solution::vertices)
      .def_readonly("contractions", &Solution::contractions)
      .def_readonly("width", &Solution::width)
      .def_readonly("fixed", &Solution::fixed)
      .def_readonly("bits", &Solution::bits);
  module.def("bdd", &bdd);
  module.def("elimination", &within_means<by_elimination>);
  module.def("either", &within_means<by_either>);
  module.def("sfpa_table", &sfpa_table);
  module.def("sfpa_polynomials", &sfpa_polynomials);
  module.def("width", &width);
  module.def("by_modules", &by_modules);
  module.def("in_ands", &in_ands);
}
