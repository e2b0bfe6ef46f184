"""Minimal cut sets or path sets: counted without listing, and listed most probable first."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from ...model.errors import InputError
from ...model.gates import COHERENT_KINDS
from ...model.tree import FaultTree, gate_kinds, graph_of, has_laws, is_dynamic, node_probabilities
from ..contract import Unsupported
from .families import EMPTY_SET, NO_SET, Families, members

MAX_STEPS = 10_000_000  # about 2 GiB
_IMPOSSIBLE = 1e4  # as a cost: above that of any float


class MinimalSet(NamedTuple):
    events: tuple[str, ...]
    probability: float | None
    """That all fail, or for a path set that all work. None if it is not known."""
    ordered: bool = False
    """It is a cut sequence: the events must fail in this order."""


class MinimalSets:
    """Iterating gives the sets, the most probable first; without probabilities, the smallest."""

    def __init__(self, store: Families, family: int, chances: list[float] | None) -> None:
        self._store, self._family, self._chances = store, family, chances

    @property
    def count(self) -> int:
        return self._store.count(self._family)

    @property
    def orders(self) -> dict[int, int]:
        """How many sets there are of each size."""
        sizes = {NO_SET: Counter[int](), EMPTY_SET: Counter([0])}
        for node in self._store.below(self._family):
            _, without, having = self._store.nodes[node]
            sizes[node] = sizes[without] + Counter({k + 1: n for k, n in sizes[having].items()})
        return dict(sorted(sizes[self._family].items()))

    def __iter__(self) -> Iterator[MinimalSet]:
        names = self._store.graph.names
        for mask in self._cheapest_first():
            events = list(members(mask))
            chance = math.prod(self._chances[e] for e in events) if self._chances else None
            yield MinimalSet(tuple(sorted(names[event] for event in events)), chance)

    def _cheapest_first(self) -> Iterator[int]:
        """Follow the cheapest way down from a node, and queue each turning that it passes."""
        store = self._store
        chances = [self._chances[event] if self._chances else 0.5 for event in store.events]
        cost = [-math.log(p) if p else _IMPOSSIBLE for p in chances]
        least = {NO_SET: math.inf, EMPTY_SET: 0.0}
        for node in store.below(self._family):
            height, without, having = store.nodes[node]
            least[node] = min(least[without], least[having] + cost[height])
        turn = count()
        queue = [(0.0, 0, 0.0, self._family, 0)] * (self._family != NO_SET)
        while queue:
            _, _, spent, node, mask = heappop(queue)
            while node != EMPTY_SET:
                height, without, having = store.nodes[node]
                ways = (
                    (spent + cost[height], having, mask | 1 << store.events[height]),
                    (spent, without, mask),
                )
                (spent, node, mask), other = sorted(ways, key=lambda way: way[0] + least[way[1]])
                if other[1] != NO_SET:
                    heappush(queue, (other[0] + least[other[1]], next(turn), *other))
            yield mask


class DynamicCuts:
    """The same for a dynamic tree: its cut sets, then its cut sequences, the shortest first."""

    def __init__(self, tree: FaultTree, max_order: int | None) -> None:
        from ..dynamic.algebra.sequences import cuts
        from ..dynamic.algebra.structure import structure_function

        sets, sequences = cuts(structure_function(tree, MAX_STEPS))
        found = [MinimalSet(events, None) for events in sets]
        found += [MinimalSet(events, None, ordered=True) for events in sequences]
        found.sort(key=lambda its: (its.ordered, len(its.events), its.events))
        self._found = [its for its in found if max_order is None or len(its.events) <= max_order]
        self.count = len(self._found)
        self.orders = dict(sorted(Counter(len(its.events) for its in self._found).items()))

    def __iter__(self) -> Iterator[MinimalSet]:
        return iter(self._found)


def minimal_sets(
    tree: FaultTree,
    *,
    paths: bool = False,
    max_order: int | None = None,
    progress: Callable[[float], None] = lambda nodes_done: None,
) -> MinimalSets | DynamicCuts:
    """The minimal cut sets, or with `paths` the minimal path sets, of up to `max_order` events."""
    if max_order is not None and max_order < 0:
        raise InputError(f"an order cannot be negative: {max_order}")
    if is_dynamic(tree) and not paths:
        return DynamicCuts(tree, max_order)
    require_coherent(tree)
    store = Families(graph_of(tree), MAX_STEPS, max_order)
    chances = None
    if tree.time is not None or not has_laws(tree):
        chances = [1 - p if paths else p for p in node_probabilities(tree)]
    return MinimalSets(store, store.of_nodes(paths=paths, advance=progress)[-1], chances)


def require_coherent(tree: FaultTree) -> None:
    if foreign := gate_kinds(tree) - COHERENT_KINDS:
        kinds = " and ".join(sorted(kind.upper() for kind in foreign))
        raise Unsupported(f"these minimal sets do not describe a tree with {kinds} gates")
