"""Subtrees that can be swapped without changing the model, so that their states can be sorted."""

from collections import defaultdict
from collections.abc import Callable, Hashable

import numpy as np
from numpy.typing import NDArray

from ....model.dynamics import START
from .machine import Machine, States

Blocks = NDArray[np.intp]  # a line of rows for each of some interchangeable subtrees
_UNORDERED = ("and", "or", "atleast", "mutex", "event")


def sort_blocks(states: States, groups: list[Blocks]) -> None:
    for blocks in groups:
        count, width = blocks.shape
        words = np.ascontiguousarray(states[blocks.ravel()].T).view(f"S{width}")
        words.sort(axis=1)
        states[blocks.ravel()] = words.view(np.uint8).reshape(-1, count * width).T


def symmetries(machine: Machine) -> list[Blocks]:
    """Inner groups come first. A swap is guessed from the shapes, then checked on every node."""
    shapes, groups = _Shapes(machine), []
    for gate in machine.tree.gates.values():
        alike = defaultdict(list)
        for child in dict.fromkeys(gate.inputs) if gate.kind in _UNORDERED else ():
            alike[shapes.colour[child]].append(child)
        for candidates in alike.values():
            while len(candidates) > 1:
                blocks, candidates = _orbit(shapes, candidates[0], candidates[1:])
                rows = [[r for n in its for r in machine.rows_of(n).values()] for its in blocks]
                groups += [np.array(rows)] * (len(blocks) > 1)
    return groups


def _orbit(shapes: "_Shapes", first: str, others: list[str]) -> tuple[list[list[str]], list[str]]:
    """The blocks that swap with the first's, in matching order, and the candidates left over."""
    blocks: list[list[str]] = []
    left = []
    for other in others:
        swap, used = shapes.swap(first, other), {name for block in blocks for name in block}
        if swap and (
            not blocks or (swap.keys() == set(blocks[0]) and used.isdisjoint(swap.values()))
        ):
            blocks = blocks or [list(swap)]
            blocks.append([swap[name] for name in blocks[0]])
        else:
            left.append(other)
    return blocks, left


class _Shapes:
    """Each node as a label and its inputs. An FDEP's trigger counts as an input of its event."""

    def __init__(self, machine: Machine) -> None:
        tree = machine.tree
        self.label: dict[str, tuple[str, Hashable]] = {}
        self.inputs: dict[str, list[str]] = {}
        for name, event in tree.events.items():
            causes = [cause for cause in machine.causes.get(name, ()) if cause != START]
            coins = tuple(cause for cause in causes if cause in machine.chance)
            self.label[name] = "event", (event, name in machine.settled, coins)
            self.inputs[name] = [
                tree.gates[cause].inputs[0] for cause in causes if cause not in coins
            ]
        for name, gate in tree.gates.items():
            if gate.kind != "fdep":
                self.label[name] = gate.kind, gate.k
                self.inputs[name] = list(gate.inputs[: 1 if gate.kind == "pdep" else None])
        self.restrictions, self.top = list(machine.restrictions), tree.top
        self.colour: dict[str, int] = {}
        palette: dict[Hashable, int] = {}
        for name in machine.order:
            shape = self._described(name, lambda child: self.colour.get(child, -1))
            self.colour[name] = palette.setdefault(shape, len(palette))

    def _described(self, name: str, seen_as: Callable[[str], int | str]) -> Hashable:
        inputs = [str(seen_as(child)) for child in self.inputs[name]]
        return self.label[name], *(sorted(inputs) if self.label[name][0] in _UNORDERED else inputs)

    def swap(self, first: str, second: str) -> dict[str, str] | None:
        """The nodes under `first` with their partners, if exchanging them changes nothing."""
        partner, stack = {}, [(first, second)]
        while stack:
            a, b = stack.pop()
            if a != b and a not in partner:
                partner[a] = b
                ours, theirs = self.inputs[a], self.inputs[b]
                if self.label[a][0] in _UNORDERED:
                    ours, theirs = (
                        sorted((n for n in own if n not in other), key=self.colour.__getitem__)
                        for own, other in ((ours, theirs), (theirs, ours))
                    )
                stack += zip(ours, theirs, strict=False)
        image = partner | {b: a for a, b in partner.items()}
        if len(image) < 2 * len(partner) or self.top in image:
            return None

        def moved(name: str) -> Hashable:
            return self._described(name, lambda child: image.get(child, child))

        nodes = self.label.keys() - self.restrictions
        same = all(moved(name) == self._described(image.get(name, name), str) for name in nodes)
        restrictions = {self._described(name, str) for name in self.restrictions}
        return partner if same and set(map(moved, self.restrictions)) == restrictions else None
