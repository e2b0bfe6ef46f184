"""Variable orders: depth-first walks that differ in which input they enter first."""

from collections import Counter
from collections.abc import Callable, Sequence

Inputs = Sequence[Sequence[int]]


def depth_first(inputs: Inputs, key: Callable[[int], float]) -> list[int]:
    """The leaves under the last node, entering inputs by rising key, and on a tie as listed."""
    order, seen, stack = [], set(), [len(inputs) - 1]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if not inputs[node]:
                order.append(node)
            stack += sorted(inputs[node], key=key)[::-1]
    return order


def events_first(inputs: Inputs) -> list[int]:
    """A gate's own events before its sub-gates', so that a chain grows at the diagram's root."""
    return depth_first(inputs, lambda node: bool(inputs[node]))


def as_listed(inputs: Inputs) -> list[int]:
    return depth_first(inputs, lambda node: 0)


def backwards(inputs: Inputs) -> list[int]:
    return as_listed([children[::-1] for children in inputs])


def _unfolded_sizes(inputs: Inputs) -> list[float]:
    sizes: list[float] = []
    for children in inputs:
        sizes.append(sum(sizes[child] for child in children) or 1.0)
    return sizes


def small_first(inputs: Inputs) -> list[int]:
    return depth_first(inputs, _unfolded_sizes(inputs).__getitem__)


def large_first(inputs: Inputs) -> list[int]:
    sizes = _unfolded_sizes(inputs)
    return depth_first(inputs, lambda node: -sizes[node])


def shared_first(inputs: Inputs) -> list[int]:
    parents = Counter(child for children in inputs for child in children)
    return depth_first(inputs, lambda node: -parents[node])


ORDERS = {
    "small-first": small_first,
    "large-first": large_first,
    "shared-first": shared_first,
    "as-listed": as_listed,
    "backwards": backwards,
    "events-first": events_first,
}
DEFAULT_ORDER = "large-first"
