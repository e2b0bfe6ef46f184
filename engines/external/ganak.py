"""Weighted model counting with Ganak, on a Tseitin encoding."""

import pyganak

from ...model.tree import FaultTree, graph_of, node_probabilities
from ..contract import Engine
from ..modular.circuit import Builder


def ganak(tree: FaultTree) -> float:
    """Gates are only spelled out as ANDs. All the simplifying is Ganak's own."""
    graph, probabilities = graph_of(tree), node_probabilities(tree)
    builder = Builder()
    literals: list[int] = []
    for p, kind, inputs, k in zip(probabilities, *graph[1:], strict=True):
        operands = [literals[child] for child in inputs]
        literals.append(
            builder.leaf((p, 1 - p)) if kind == "event" else builder.gate(kind, k, operands)
        )

    circuit = builder.circuit
    counter = pyganak.WeightedCounter()
    counter.new_vars(len(circuit.inputs))
    counter.add_clauses([[_dimacs(0)], [_dimacs(literals[-1])]])  # node 0 is the constant true
    for node, inputs in enumerate(circuit.inputs):
        output = _dimacs(2 * node)
        if inputs:
            counter.add_clause([output, *(-_dimacs(literal) for literal in inputs)])
            counter.add_clauses([[-output, _dimacs(literal)] for literal in inputs])
        elif node:
            counter.set_lit_weight(output, circuit.chances[node][0])
            counter.set_lit_weight(-output, circuit.chances[node][1])
    return float(counter.count())


def _dimacs(literal: int) -> int:
    return -(literal // 2 + 1) if literal & 1 else literal // 2 + 1


ENGINE = Engine("ganak", ganak, summary="the Ganak model counter", version=str(pyganak.__version__))
