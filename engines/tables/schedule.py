"""Choosing an elimination order, and predicting what it will cost."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from random import Random
from typing import NamedTuple

from .network import is_accumulator

Scopes = Sequence[frozenset[int]]

# Costs are in table entries touched.
_CALL_COST = 6_000
_ORDER_COST_PER_TABLE = 40_000
_HOPELESS_WIDTH = 80
_MOST_TRIES = 64
_SEARCH_SHARE = 0.5
_COPIES = 4  # the operands, the result and a temporary


class Schedule(NamedTuple):
    order: list[int]
    fixed: tuple[int, ...]  # value variables to condition on, running the order once for each state
    cost: float
    largest: frozenset[int]  # the variables of the largest table
    crowding: Counter[int]  # for each variable, the entries of all the tables that it is in

    @property
    def width(self) -> int:
        return len(self.largest) + len(self.fixed)

    @property
    def memory(self) -> int:
        return 8 * _COPIES << len(self.largest)


def best_schedule(scopes: Scopes, last: int, worth: float = float("inf")) -> Schedule:
    """Try min-fill with random tie-breaks, for as long as that costs less than it could save.

    `worth` is the cost of an alternative, beyond which a better order has no use.
    """
    rng = Random(0)
    best = _predict(scopes, _min_fill(scopes, last, rng, 0.0), ())
    for tries in range(1, _MOST_TRIES):
        if tries * _ORDER_COST_PER_TABLE * len(scopes) > _SEARCH_SHARE * min(best.cost, worth):
            break
        other = _predict(scopes, _min_fill(scopes, last, rng, rng.choice((0.1, 0.3, 0.6))), ())
        best = min(best, other, key=lambda schedule: schedule.cost)
    return best


def within_memory(scopes: Scopes, schedule: Schedule, memory: int, max_cost: float) -> Schedule:
    """Condition on the most crowded variables until the tables fit, or it is plainly too costly."""
    while schedule.memory > memory and schedule.cost <= max_cost:
        candidates = [v for v in schedule.crowding if not is_accumulator(v)]
        if not candidates:
            break
        chosen = max(candidates, key=lambda v: (v in schedule.largest, schedule.crowding[v]))
        fixed = (*schedule.fixed, chosen)
        scopes = [scope - {chosen} for scope in scopes]
        kept = [variable for variable in schedule.order if variable != chosen]
        orders = (kept, _min_fill(scopes, kept[-1], Random(0), 0.0))
        schedule = min((_predict(scopes, order, fixed) for order in orders), key=lambda s: s.cost)
    return schedule


def _min_fill(scopes: Scopes, last: int, rng: Random, noise: float) -> list[int]:
    """Always eliminate the variable that joins the fewest neighbours that were not yet joined."""
    around: dict[int, set[int]] = defaultdict(set)
    for scope in scopes:
        for variable in scope:
            around[variable] |= scope
    for variable, neighbours in around.items():
        neighbours.remove(variable)
    # Fill is kept up to date edge by edge: counting it afresh would dominate the time.
    fill = {
        v: (len(near) * (len(near) - 1) - sum(len(around[u] & near) for u in near)) // 2
        for v, near in around.items()
    }
    bias = {v: 1 + noise * rng.random() for v in around}
    queue = [(fill[v] * bias[v], len(around[v]), v) for v in around if v != last]
    heapify(queue)
    order: list[int] = []
    while queue:
        score, degree, v = heappop(queue)
        if v not in around or (score, degree) != (fill[v] * bias[v], len(around[v])):
            continue
        if degree > _HOPELESS_WIDTH:  # any order will do, and min-fill would take cubic time
            return [*order, *sorted(around.keys() - {last}, key=lambda u: len(around[u])), last]
        order.append(v)
        near = around.pop(v)
        changed = set(near)
        for a in near:
            around[a].remove(v)
            fill[a] -= len(around[a]) - len(around[a] & near)
        for a in near:
            for b in near - around[a]:
                if a != b:
                    common = around[a] & around[b]
                    for u in common:
                        fill[u] -= 1
                    changed |= common
                    fill[a] += len(around[a]) - len(common)
                    fill[b] += len(around[b]) - len(common)
                    around[a].add(b)
                    around[b].add(a)
        for u in changed - {last}:
            heappush(queue, (fill[u] * bias[u], len(around[u]), u))
    return [*order, last]


def _predict(scopes: Scopes, order: list[int], fixed: tuple[int, ...]) -> Schedule:
    """Run the elimination on the tables' variables alone."""
    place = {variable: position for position, variable in enumerate(order)}
    buckets: list[list[frozenset[int]]] = [[] for _ in order]
    for scope in filter(None, scopes):
        buckets[min(map(place.__getitem__, scope))].append(scope)
    accumulators = frozenset(filter(is_accumulator, order))
    cost, largest = 0.0, frozenset(order[-1:])
    crowding: Counter[int] = Counter()
    for variable, bucket in zip(order, buckets, strict=True):
        joined, *others = sorted(bucket, key=len)
        for scope in others:
            shared = len(joined & scope & accumulators)
            joined |= scope
            cost += _CALL_COST * (1 + 2 * shared) + 2.0 ** min(len(joined) + 0.585 * shared, 500)
        if rest := joined - {variable}:
            buckets[min(map(place.__getitem__, rest))].append(rest)
        if len(joined) > len(largest) - 4:
            crowding.update(dict.fromkeys(joined, 1 << len(joined)))
            largest = max(largest, rest, key=len)
    return Schedule(order, fixed, cost * 2 ** len(fixed), largest, crowding)
