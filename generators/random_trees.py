"""Random fault trees with a controlled amount of sharing."""

import math
import operator
from collections.abc import Mapping
from functools import reduce
from random import Random
from types import MappingProxyType

from ..model.errors import InputError
from ..model.gates import DYNAMIC_KINDS, Gate
from ..model.tree import FaultTree
from .dynamic_trees import made_dynamic, outputless_count
from .skeleton import Knobs, block_loads, grow_skeleton, smallest_size

KINDS = ("and", "or", "atleast", "not", "xor")
DEFAULT_WEIGHTS = MappingProxyType({"and": 1.0, "or": 1.0})

_WITNESSES = 128
_ALL_TRUE = (1 << _WITNESSES) - 1
_HIGHEST = 0.9
_LABELLINGS = 50


def random_tree(
    nodes: int = 50,
    multiparent: int = 5,
    seed: int = 0,
    *,
    c: int | None = None,
    inputs: float = 3.0,
    weights: Mapping[str, float] = DEFAULT_WEIGHTS,
    shared_gates: float = 0.2,
    parents: float = 2.3,
    probabilities: tuple[float, float] = (0.05, 0.5),
    depth: float | None = None,
    rules: str = "storm",
) -> FaultTree:
    """A random tree with exactly `nodes` nodes, `multiparent` of them shared, and exactly `c`.

    The other arguments are targets, met as closely as those counts allow.

    Args:
        nodes: Gates and events together.
        multiparent: Nodes with more than one parent.
        seed: The same arguments give the same tree, in any process.
        c: The complexity parameter. If None, sharing falls freely.
        inputs: The mean number of inputs of a gate.
        weights: How common each of "and", "or", "atleast", "not" and "xor" is. With a
            dynamic kind among them, the tree is dynamic, with rates and a mission time of 1.
        shared_gates: The share of the multiparent nodes that are gates, not events.
        parents: The mean number of parents of a multiparent node.
        probabilities: The range from which events' probabilities are drawn, log-uniformly.
        depth: From 0, bushy, to 1, a chain. If None, it varies with the seed.
        rules: Those of a dynamic tree.
    """
    _validate(inputs, weights, shared_gates, parents, probabilities, depth)
    if any(weights.get(kind) for kind in DYNAMIC_KINDS):
        outputless = outputless_count(nodes, inputs, weights)
        plain = {kind: weights[kind] for kind in ("and", "or", "atleast") if weights.get(kind)}
        static = random_tree(
            nodes - outputless,
            multiparent,
            seed,
            c=c,
            inputs=inputs,
            weights=plain or DEFAULT_WEIGHTS,
            shared_gates=shared_gates,
            parents=parents,
            probabilities=probabilities,
            depth=depth,
        )
        return made_dynamic(static, outputless, weights, rules, Random(f"dynamic {seed}"))
    loads = block_loads(nodes, multiparent, c)
    rng = Random(f"random_tree {seed}")
    knobs = Knobs(inputs, parents, shared_gates, rng.uniform(0, 0.5) if depth is None else depth)

    negated = weights.get("not", 0) / sum(weights.values())
    negations = min(round(negated * nodes / inputs), nodes - smallest_size(loads))
    children = grow_skeleton(rng, nodes - negations, loads, c is not None, knobs)
    edges = [(gate, place) for gate, row in enumerate(children) for place in range(len(row))]
    negated_edges = set(rng.sample(edges, min(negations, len(edges))))

    # Only under NOT and XOR can a labelling come out constant, and then rarely.
    for _ in range(_LABELLINGS):
        labels = _Labels(rng, weights, probabilities)
        tree = labels.apply(children, negated_edges)
        if labels.varies(tree.top) and len(tree) == nodes:
            return tree
    raise InputError("these gate weights give only constant trees at this size: add AND or OR")


def _validate(
    inputs: float,
    weights: Mapping[str, float],
    shared_gates: float,
    parents: float,
    probabilities: tuple[float, float],
    depth: float | None,
) -> None:
    low, high = probabilities
    known, used = (
        [*KINDS, *sorted(DYNAMIC_KINDS - {"transient"})],
        {kind for kind in weights if weights[kind]},
    )
    demands = {
        "the mean number of inputs must be at least 2": 2 <= inputs < math.inf,
        "the mean number of parents must be at least 2": 2 <= parents < math.inf,
        "the share of shared gates must be from 0 to 1": 0 <= shared_gates <= 1,
        "depth must be from 0 to 1": depth is None or 0 <= depth <= 1,
        "probabilities must be a range with 0 < low <= high < 1": 0 < low <= high < 1,
        f"gate kinds must be among {', '.join(known)}": set(weights) <= set(known),
        "a dynamic tree cannot have NOT or XOR": used.isdisjoint(DYNAMIC_KINDS)
        or used.isdisjoint(("not", "xor")),
        "gate weights must be finite and at least 0": all(
            0 <= weight < math.inf for weight in weights.values()
        ),
        "some gate kind other than 'not' needs a weight": any(
            weight for kind, weight in weights.items() if kind != "not"
        ),
    }
    for demand, met in demands.items():
        if not met:
            raise InputError(demand)


class _Labels:
    """Gives a skeleton its kinds and probabilities, bottom-up.

    Left to chance, gates drift to 0 or 1 and mask all that is below them. So an AND or OR turns
    into the other when its rough probability would leave a band, or when it is constant on a
    set of sample assignments, the witnesses.
    """

    def __init__(
        self, rng: Random, weights: Mapping[str, float], probabilities: tuple[float, float]
    ) -> None:
        self.rng = rng
        self.weights = {kind: weights[kind] for kind in KINDS if weights.get(kind)}
        self.low, self.high = probabilities
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, float] = {}
        self.rough: dict[str, float] = {}
        self.witnesses: dict[str, int] = {}

    def apply(self, children: list[list[int]], negated: set[tuple[int, int]]) -> FaultTree:
        names = [f"g{node}" if row else f"e{node}" for node, row in enumerate(children)]
        names[0] = "top"
        special = self._special_kinds(children)
        for node in reversed(range(len(children))):
            inputs = [names[child] for child in children[node]]
            for place, name in enumerate(inputs):
                if (node, place) in negated:
                    inputs[place] = f"not{node}_{place}"
                    self._add(inputs[place], Gate("not", [name]))
            self.rng.shuffle(inputs)
            if inputs:
                self._add_gate(names[node], inputs, special.get(node))
            else:
                self._add_event(names[node])
        return FaultTree("top", self.gates, self.events)

    def varies(self, name: str) -> bool:
        return 0 < self.witnesses[name] < _ALL_TRUE

    def _special_kinds(self, children: list[list[int]]) -> dict[int, str]:
        """XOR goes to gates with two inputs and k-of-n to wider ones, which every tool reads."""
        gates = [node for node, row in enumerate(children) if row]
        total = sum(weight for kind, weight in self.weights.items() if kind != "not")
        special = {}
        for kind in ("xor", "atleast"):
            fitting = [gate for gate in gates if (len(children[gate]) == 2) == (kind == "xor")]
            wanted = math.floor(len(gates) * self.weights.get(kind, 0) / total + self.rng.random())
            special.update(dict.fromkeys(self.rng.sample(fitting, min(wanted, len(fitting))), kind))
        return special

    def _add_event(self, name: str) -> None:
        drawn = self.low * (self.high / self.low) ** self.rng.random()
        # Rounding also hides the last-bit differences between platforms' powers.
        self.rough[name] = self.events[name] = min(max(float(f"{drawn:.4g}"), self.low), self.high)
        # In the first two witnesses all events work and all fail, so a coherent gate varies.
        self.witnesses[name] = self.rng.getrandbits(_WITNESSES) & ~1 | 2

    def _add_gate(self, name: str, inputs: list[str], kind: str | None) -> None:
        plain: list[str] = [kind for kind in ("and", "or") if kind in self.weights]
        if kind is None:
            choices = plain or [kind for kind in self.weights if kind != "not"]
            kind = self.rng.choices(choices, [self.weights[choice] for choice in choices])[0]
        k = self.rng.randint(2, max(2, len(inputs) - 1)) if kind == "atleast" else None
        self._add(name, Gate(kind, inputs, k))
        if kind in plain and len(plain) == 2 and (strain := self._strain(name)):
            self._add(name, Gate("or" if kind == "and" else "and", inputs))
            if self._strain(name) > strain:
                self._add(name, Gate(kind, inputs))

    def _strain(self, name: str) -> float:
        """How far outside the band a gate is, as a factor; 0 inside it."""
        p = self.rough[name]
        if not self.varies(name) or not 0 < p < 1:
            return math.inf
        factor = max(self.low**2 / p, (1 - max(_HIGHEST, self.high)) / (1 - p))
        return factor if factor > 1 else 0.0

    def _add(self, name: str, gate: Gate) -> None:
        rough = [self.rough[child] for child in gate.inputs]
        bits = [self.witnesses[child] for child in gate.inputs]
        if gate.kind == "not":
            p, seen = 1 - rough[0], bits[0] ^ _ALL_TRUE
        elif gate.kind == "and":
            p, seen = math.prod(rough), reduce(operator.and_, bits)
        elif gate.kind == "or":
            p, seen = reduce(lambda a, b: a + b - a * b, rough), reduce(operator.or_, bits)
        elif gate.kind == "xor":
            p, seen = reduce(lambda a, b: a + b - 2 * a * b, rough), reduce(operator.xor, bits)
        else:
            p, seen = _at_least(gate.k or 0, rough, bits)
        self.gates[name], self.rough[name], self.witnesses[name] = gate, p, seen


def _at_least(k: int, rough: list[float], bits: list[int]) -> tuple[float, int]:
    chance, seen = [1.0] + [0.0] * k, [_ALL_TRUE] + [0] * k
    for p, x in zip(rough, bits, strict=True):
        for j in range(k, 0, -1):
            chance[j] += p * (chance[j - 1] - chance[j])
            seen[j] |= x & seen[j - 1]
    return chance[k], seen[k]
