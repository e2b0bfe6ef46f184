"""Rewrites that keep the probability: flattening, merging, and folding what is independent."""

from collections import Counter, defaultdict
from functools import reduce

from ...model.structure import immediate_dominators
from ...model.tree import FaultTree, graph_of, node_probabilities
from ..chance import both, gate_chance
from .circuit import FALSE, TRUE, Builder, Circuit, extracted, signed

_ROUNDS = 5


def simplified(tree: FaultTree) -> tuple[Circuit, int]:
    """A circuit and its top literal, which fails with the tree's probability."""
    circuit, top = _lowered(tree)
    size = None
    for _ in range(_ROUNDS):
        if size == (size := sum(map(len, circuit.inputs))) or not circuit.inputs[top >> 1]:
            break
        circuit, top = _rewritten(*_in_context(circuit, top))
    return circuit, top


def _lowered(tree: FaultTree) -> tuple[Circuit, int]:
    """Subtrees without sharing become leaves here, before a k-of-n is spelled out in ANDs."""
    graph, probabilities = graph_of(tree), node_probabilities(tree)
    uses = Counter(child for inputs in graph.inputs for child in inputs)
    builder = Builder()
    literals: list[int] = []
    private: set[int] = set()  # nodes that are a leaf which only their one parent sees
    for node, (kind, inputs, k) in enumerate(zip(*graph[1:], strict=True)):
        if kind == "event":
            literals.append(builder.leaf((probabilities[node], 1 - probabilities[node])))
        elif private.issuperset(inputs):
            chances = [builder.chance(literals[child]) for child in inputs]
            literals.append(builder.leaf(gate_chance(kind, k, chances, [1] * len(inputs))))
        else:
            literals.append(builder.gate(kind, k, [literals[child] for child in inputs]))
            continue
        if uses[node] == 1:
            private.add(node)
    return builder.circuit, literals[-1]


def _in_context(circuit: Circuit, top: int) -> tuple[Circuit, int]:
    """A gate that is only reached through an AND may take that AND's other inputs as true."""
    nodes, live = extracted(circuit, top >> 1, circuit.chances)
    dominated = defaultdict(list)
    for node, dominator in enumerate(immediate_dominators(live.children())[0][:-1]):
        if live.inputs[node]:
            dominated[nodes[dominator]].append(nodes[node])
    inputs = list(circuit.inputs)
    assumed: set[int] = set()
    stack = [top >> 1]  # a negative entry leaves that gate again
    while stack:
        if (gate := stack.pop()) < 0:
            assumed.difference_update(inputs[-gate])
        elif any(literal ^ 1 in assumed for literal in inputs[gate]):
            inputs[gate] = (FALSE,)
        elif unknown := tuple(literal for literal in inputs[gate] if literal not in assumed):
            inputs[gate] = unknown
            assumed.update(unknown)
            stack += -gate, *dominated[gate]
        else:
            inputs[gate] = (TRUE,)
    return Circuit(inputs, circuit.chances), top


def _rewritten(circuit: Circuit, top: int) -> tuple[Circuit, int]:
    """Flatten, then replace inputs that always occur together by one node."""
    gates = _flattened(circuit, top >> 1)
    parents: dict[int, list[int]] = defaultdict(list)
    for gate, inputs in gates.items():
        for literal in inputs:
            parents[literal].append(gate)
    companions: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for literal, users in parents.items():
        is_leaf = literal >> 1 not in gates
        if literal ^ 1 not in parents and (is_leaf or len(users) > 1):
            companions[is_leaf, *users].append(literal)
    group_of = {literal: group for group in companions.values() for literal in group}

    builder = Builder()
    new: dict[int, int] = {}
    merged: dict[int, int] = {}

    def plain(literal: int) -> int:
        if literal >> 1 not in new:
            new[literal >> 1] = builder.leaf(circuit.chances[literal >> 1])
        return new[literal >> 1] ^ literal & 1

    def translated(literal: int) -> int:
        group = group_of.get(literal, ())
        if len(group) < 2:
            return plain(literal)
        if group[0] not in merged:
            if literal >> 1 in gates:
                merged[group[0]] = builder.all_of(map(plain, group))
            else:
                chances = (signed(circuit.chances[member >> 1], member) for member in group)
                merged[group[0]] = builder.leaf(reduce(both, chances))
        return merged[group[0]]

    for gate in sorted(gates):
        new[gate] = builder.all_of(map(translated, gates[gate]))
    return builder.circuit, plain(top)


def _flattened(circuit: Circuit, top: int) -> dict[int, list[int]]:
    """The gates in use, each having taken over the inputs of the ANDs that only it uses."""
    uses = circuit.uses(top)
    gates: dict[int, list[int]] = {}
    pending = [top]
    while pending:
        gate = pending.pop()
        if gate in gates or not circuit.inputs[gate]:
            continue
        inputs, stack = {}, list(circuit.inputs[gate][::-1])
        while stack:
            literal = stack.pop()
            if not literal & 1 and uses[literal >> 1] == 1 and circuit.inputs[literal >> 1]:
                stack += circuit.inputs[literal >> 1][::-1]
            else:
                inputs[literal] = literal >> 1
        gates[gate] = list(inputs)
        pending += inputs.values()
    return gates
