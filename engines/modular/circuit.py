"""A tree as a circuit of wide ANDs with negated edges, in which AND and OR look alike."""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from ..chance import Chance

# A literal is twice a node's number, plus one if it is negated. Node 0 is a constant.
TRUE, FALSE = 0, 1


class Circuit(NamedTuple):
    """Nodes are numbered bottom-up. A leaf has no inputs, and a chance."""

    inputs: list[tuple[int, ...]]
    chances: dict[int, Chance]

    def children(self) -> list[list[int]]:
        return [[literal >> 1 for literal in literals] for literals in self.inputs]

    def uses(self, top: int) -> list[int]:
        """For each node, how many of the gates under the node `top` have it as an input."""
        count = [0] * len(self.inputs)
        count[top] = 1
        for node in range(top, 0, -1):
            if count[node]:
                for literal in self.inputs[node]:
                    count[literal >> 1] += 1
        return count


def signed(chance: Chance, literal: int) -> Chance:
    return (chance[1], chance[0]) if literal & 1 else chance


class Builder:
    """Builds a circuit without constants, one-input gates or two equal gates."""

    def __init__(self) -> None:
        self.circuit = Circuit([()], {0: (1.0, 0.0)})
        self._known: dict[tuple[int, ...], int] = {}

    def leaf(self, chance: Chance) -> int:
        if not (chance[0] and chance[1]):
            return TRUE if chance[0] else FALSE
        self.circuit.chances[len(self.circuit.inputs)] = chance
        self.circuit.inputs.append(())
        return 2 * len(self.circuit.inputs) - 2

    def chance(self, literal: int) -> Chance:
        return signed(self.circuit.chances[literal >> 1], literal)

    def all_of(self, literals: Iterable[int]) -> int:
        distinct = dict.fromkeys(literals)  # the order is kept, as a hint for variable orders
        distinct.pop(TRUE, None)
        if FALSE in distinct or any(literal ^ 1 in distinct for literal in distinct):
            return FALSE
        if len(distinct) < 2:
            return next(iter(distinct), TRUE)
        fresh = 2 * len(self.circuit.inputs)
        literal = self._known.setdefault(tuple(sorted(distinct)), fresh)
        if literal == fresh:
            self.circuit.inputs.append(tuple(distinct))
        return literal

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def gate(self, kind: str, k: int, literals: Sequence[int]) -> int:
        if kind in ("and", "true"):
            return self.all_of(literals)
        if kind in ("or", "false"):
            return self.any_of(literals)
        if kind == "atleast":
            return self._at_least(k, literals)
        odd = TRUE if kind == "not" else FALSE
        for x in literals:
            odd = self.any_of([self.all_of([odd, x ^ 1]), self.all_of([odd ^ 1, x])])
        return odd

    def _at_least(self, k: int, literals: Sequence[int]) -> int:
        reached = [TRUE] + [FALSE] * k
        for seen, x in enumerate(literals, start=1):
            for j in range(min(k, seen), max(0, k - 1 - len(literals) + seen), -1):
                reached[j] = self.any_of([reached[j], self.all_of([x, reached[j - 1]])])
        return reached[k]


def extracted(circuit: Circuit, top: int, leaves: Container[int]) -> tuple[list[int], Circuit]:
    """The nodes from `top` down to `leaves`, and their circuit, as yet without chances."""
    found, stack = {top}, [top]
    while stack:
        if (node := stack.pop()) not in leaves:
            fresh = {literal >> 1 for literal in circuit.inputs[node]} - found
            found |= fresh
            stack += fresh
    nodes = sorted(found)
    number = {node: place for place, node in enumerate(nodes)}
    inputs = [
        () if node in leaves else tuple(2 * number[x >> 1] | x & 1 for x in circuit.inputs[node])
        for node in nodes
    ]
    return nodes, Circuit(inputs, {})
