"""Splitting a dynamic tree into the smallest parts that need a dynamic method.

A *cluster* is a set of dynamic gates that share nodes, with all that lies under them. If the
static gates above see only one of its nodes, that node is solved alone. If they see several,
so is the smallest module around them. What remains is a static tree.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...model.dynamics import cone, contested, of_kinds
from ...model.edit import redefined, subtree
from ...model.formats.names import unused_name
from ...model.gates import DYNAMIC_KINDS, Gate
from ...model.structure import analyse_sharing
from ...model.tree import FaultTree, is_dynamic
from .dependencies import without_static_dependencies

Range = tuple[
    float, float
]  # the least and the most, which differ if the model is non-deterministic


class Part(NamedTuple):
    tree: FaultTree
    settled: frozenset[str]
    """Events that stand for solved modules. Only static gates with one parent lie above them,
    so all that matters is whether they have failed by the mission time."""


def solve_in_parts(
    tree: FaultTree, dynamic: Callable[[Part], Range], static: Callable[[FaultTree], float]
) -> Range:
    tree = without_static_dependencies(tree)
    if not is_dynamic(tree):
        return (static(tree),) * 2
    tree = _regrouped(tree)
    layout = _Layout(tree)
    solved: dict[str, Range] = {}

    def value(top: str) -> Range:
        if top in solved:
            return solved[top]
        ends = dict.fromkeys(zip(*solved.values(), strict=True)) or {(): None}
        trees = (_cut(tree, top, dict(zip(solved, end, strict=True))) for end in ends)
        values = [static(its) for its in trees]
        return values[0], values[-1]

    for top in layout.tops():
        part = subtree(tree, top)
        # A choice of order could react to the other modules, so then they must stay in view.
        beside = {} if contested(part) else {name: value(name) for name in layout.beside(top)}
        if settled := {name: low for name, (low, high) in beside.items() if low == high}:
            part = redefined(part, settled)
        solved[top] = dynamic(Part(part, frozenset(settled)))
    return value(tree.top)


def _cut(tree: FaultTree, top: str, solved: Mapping[str, float]) -> FaultTree:
    """The static tree from `top` down to the solved parts."""
    gates, events, stack = {}, {}, [top]
    while stack:
        if (name := stack.pop()) in solved or name in tree.events:
            events[name] = solved[name] if name in solved else tree.events[name]
        elif name not in gates:
            gates[name] = tree.gates[name]
            stack += gates[name].inputs
    return FaultTree(top, gates, events, tree.time)


def _clusters(tree: FaultTree) -> tuple[dict[str, str], dict[str, set[str]]]:
    """Each node's cluster, named after one of its gates, and each cluster's nodes that are seen."""
    neighbours = defaultdict(list)
    for name in cone(tree.gates, of_kinds(tree, DYNAMIC_KINDS)) & tree.gates.keys():
        for child in tree.gates[name].inputs:
            neighbours[name].append(child)
            neighbours[child].append(name)
    cluster: dict[str, str] = {}
    for first in of_kinds(tree, DYNAMIC_KINDS):
        stack = [first]
        while stack:
            if (name := stack.pop()) not in cluster:
                cluster[name] = first
                stack += neighbours[name]
    outputs: dict[str, set[str]] = defaultdict(set)
    above = (gate.inputs for name, gate in tree.gates.items() if name not in cluster)
    for name in cluster.keys() & {tree.top, *(child for inputs in above for child in inputs)}:
        outputs[cluster[name]].add(name)
    return cluster, outputs


def _regrouped(tree: FaultTree) -> FaultTree:
    """Inputs of an AND or OR that see the same cluster get a gate to themselves."""
    cluster, outputs = _clusters(tree)
    under = {name: {its} for name, its in cluster.items() if len(outputs[its]) > 1}
    taken, changed = {*tree.gates, *tree.events}, dict[str, Gate]()
    for name, gate in tree.gates.items():
        if name in cluster:
            continue
        groups: list[tuple[set[str], list[str]]] = []
        for child in dict.fromkeys(child for child in gate.inputs if under.get(child)):
            met = [group for group in groups if group[0] & under[child]]
            groups = [group for group in groups if not group[0] & under[child]]
            groups.append(
                (under[child].union(*(g[0] for g in met)), [*(c for g in met for c in g[1]), child])
            )
        under[name] = set().union(*(seen for seen, _ in groups))
        inputs = list(gate.inputs)
        for _, members in groups if gate.kind in ("and", "or") else ():
            if 1 < len(members) < len(set(inputs)):
                taken.add(group := unused_name(f"{name}'", taken))
                inputs = [*(child for child in inputs if child not in members), group]
                changed |= {group: Gate(gate.kind, members), name: Gate(gate.kind, inputs)}
    return redefined(tree, changed)


class _Layout:
    """The static gates, over a single leaf for each cluster."""

    def __init__(self, tree: FaultTree) -> None:
        self.tree = tree
        self.cluster, self.outputs = _clusters(tree)
        outside = [name for name in (*tree.events, *tree.gates) if name not in self.cluster]
        self.names = [*self.outputs, *outside]
        number = {name: place for place, name in enumerate(self.names)}
        self.inputs = [
            [number[self.cluster.get(child, child)] for child in self._inputs(name)]
            for name in self.names
        ]
        self.uses: dict[str, int] = defaultdict(int)
        for name in outside:
            for child in self._inputs(name):
                self.uses[child] += 1
        self.modules = {self.names[node] for node in analyse_sharing(self.inputs).modules}

    def _inputs(self, name: str) -> tuple[str, ...]:
        is_static_gate = name in self.tree.gates and name not in self.cluster
        return self.tree.gates[name].inputs if is_static_gate else ()

    def tops(self) -> list[str]:
        """The tops of the parts to solve, the inner ones first."""
        tops: list[str] = []
        waiting: list[bool] = []  # by node: a cluster with several outputs under it is unsolved
        for name, inputs in zip(self.names, self.inputs, strict=True):
            outputs = self.outputs.get(name, set())
            waiting.append(len(outputs) > 1 or any(waiting[child] for child in inputs))
            if len(outputs) == 1:
                tops += outputs
            elif waiting[-1] and name in self.modules:
                tops.append(name)
                waiting[-1] = False
        return tops

    def beside(self, top: str) -> list[str]:
        """The independent subtrees that hang on the unshared static gates under `top`."""
        found, stack = [], [top]
        while stack:
            for child in self._inputs(stack.pop()):
                if self.uses[child] > 1:
                    continue
                if child in self.cluster:
                    found += [child] * (len(self.outputs[self.cluster[child]]) == 1)
                elif child in self.modules or child in self.tree.events:
                    found.append(child)
                else:
                    stack.append(child)
        return found
