"""Solving a simplified tree one module at a time."""

from collections.abc import Callable, Mapping
from functools import reduce

from ...model.structure import analyse_sharing
from ...model.tree import FaultTree
from ..chance import Chance, both
from .circuit import Circuit, extracted, signed
from .simplify import simplified

FAMILY = "simplified"  # the engines built on this share its faults, so they do not check each other

# A module is a circuit whose last node is its top, and whose leaves are independent.
ModuleSolver = Callable[[Circuit], Chance]


def solve_by_modules(tree: FaultTree, solve: ModuleSolver) -> float:
    """`solve` gets only the modules that have sharing, with inner modules as their leaves."""
    circuit, top = simplified(tree)
    chances = dict(circuit.chances)
    if top >> 1 not in chances:
        nodes, whole = extracted(circuit, top >> 1, circuit.chances)
        for module in analyse_sharing(whole.children()).modules:
            node = nodes[module]
            inputs = circuit.inputs[node]
            if all(literal >> 1 in chances for literal in inputs):
                chances[node] = reduce(both, (signed(chances[x >> 1], x) for x in inputs))
            else:
                inner, part = extracted(circuit, node, chances)
                part.chances.update((i, chances[n]) for i, n in enumerate(inner) if n in chances)
                chances[node] = solve(part)
    return min(float(signed(chances[top >> 1], top)[0]), 1.0)


def methods_used(chosen: Mapping[str, int]) -> str:
    """In words, given how many modules each method solved."""
    return ", ".join(f"{method} for {n} module{'s' * (n > 1)}" for method, n in chosen.items())
