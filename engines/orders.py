"""Variable orders: depth-first walks that differ in which input they enter first."""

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
