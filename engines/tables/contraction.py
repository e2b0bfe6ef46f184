"""Multiplying tables and summing variables out, in a given order."""

from collections.abc import Sequence
from itertools import product
from math import prod

import numpy as np

from ..chance import Chance
from .network import Array, Table, is_accumulator
from .schedule import Schedule

_SMALL = 2**13  # entries; below this, NumPy's cost per call outweighs its cost per entry
_MANY_ACCUMULATORS = 3
_SPREADS = {False: np.array([0, 1, 1]), True: np.array([0, 0, 1])}

Shared = Sequence[tuple[int, bool, bool]]  # an accumulator's axis, and if a or b awaits it


def contract(tables: Sequence[Table], schedule: Schedule) -> Chance:
    """The chance of the schedule's last variable."""
    place = {variable: position for position, variable in enumerate(schedule.order)}
    total = np.zeros(2)
    for states in product((0, 1), repeat=len(schedule.fixed)):
        given = dict(zip(schedule.fixed, states, strict=True))
        total += _eliminate([_arranged(table, given, place) for table in tables], place)
    return float(total[1]), float(total[0])


def _arranged(table: Table, given: dict[int, int], place: dict[int, int]) -> Table:
    """Axes go in elimination order from here on, so that no large table is ever transposed."""
    variables, awaits, values = table
    if not given.keys().isdisjoint(variables):
        values = values[tuple(given.get(variable, slice(None)) for variable in variables)]
        variables = tuple(variable for variable in variables if variable not in given)
    if len(variables) == 2 and place[variables[0]] > place[variables[1]]:
        variables, values = variables[::-1], values.T
    return Table(variables, awaits, values)


def _eliminate(tables: list[Table], place: dict[int, int]) -> Array:
    buckets: list[list[Table]] = [[] for _ in place]
    for table in tables:
        buckets[place[table.variables[0]] if table.variables else -1].append(table)
    for bucket in buckets[:-1]:
        bucket.sort(key=lambda table: -len(table.variables))
        joined = bucket.pop()
        if not bucket:
            false, true = joined.values
            # An accumulator in a single table has no inputs left outside, and an empty AND is true.
            rest = true if is_accumulator(joined.variables[0]) else false + true
            joined = Table(joined.variables[1:], joined.awaits, rest)
        while bucket:
            joined = _join(joined, bucket.pop(), place, closing=not bucket)
        buckets[place[joined.variables[0]] if joined.variables else -1].append(joined)
    joined, *others = buckets[-1]
    for table in others:
        joined = _join(joined, table, place, closing=False)
    return joined.values


def _join(a: Table, b: Table, place: dict[int, int], closing: bool) -> Table:
    """The product of two tables. With `closing`, their first variable is summed out as well."""
    in_a, in_b = set(a.variables), set(b.variables)
    variables = tuple(sorted(in_a | in_b, key=place.__getitem__))
    x = a.values.reshape([2 if variable in in_a else 1 for variable in variables])
    y = b.values.reshape([2 if variable in in_b else 1 for variable in variables])
    variables = variables[closing:]
    shared = [
        (axis, variable in a.awaits, variable in b.awaits)
        for axis, variable in enumerate(variables)
        if variable in in_a and variable in in_b and is_accumulator(variable)
    ]
    heavy = len(shared) >= _MANY_ACCUMULATORS and 1 << len(variables) > _SMALL // 8
    multiply = _multiply_regrouped if heavy else _multiply
    if closing:
        # For an accumulator too: one side has all the remaining inputs, and the other awaits them.
        values = multiply(x[0], y[0], shared, 1 << len(variables))
        values += multiply(x[1], y[1], shared, 1 << len(variables))
    else:
        values = multiply(x, y, shared, 1 << len(variables))
    return Table(variables, (a.awaits | b.awaits).intersection(variables), values)


def _multiply_regrouped(x: Array, y: Array, shared: Shared, size: int) -> Array:
    """Many accumulators mean many passes. It then pays to move their axes to the front and merge
    the others, so that each pass runs over long stretches of memory.
    """
    front = [axis for axis, _, _ in shared]
    groups: dict[tuple[int, int], list[int]] = {(2, 1): [], (1, 2): [], (2, 2): []}
    for axis in range(x.ndim):
        if axis not in front:
            groups[x.shape[axis], y.shape[axis]].append(axis)
    merged = sorted(groups.values(), key=len)
    order = [*front, *(axis for group in merged for axis in group)]

    def regrouped(values: Array) -> Array:
        lengths = [prod(values.shape[axis] for axis in group) for group in merged]
        return np.ascontiguousarray(values.transpose(order)).reshape([2] * len(front) + lengths)

    moved = [(place, in_x, in_y) for place, (_, in_x, in_y) in enumerate(shared)]
    values = _multiply(regrouped(x), regrouped(y), moved, size)
    return np.ascontiguousarray(values.reshape([2] * len(order)).transpose(np.argsort(order)))


def _multiply(x: Array, y: Array, shared: Shared, size: int) -> Array:
    """Pointwise, except along shared accumulators, where three products make the two states:

    both hold inputs:   false = x0 (y0 + y1) + x1 y0     true = x1 y1
    x awaits them:      false = x0 (y0 + y1)             true = x0 y0 + x1 y1
    """
    if not shared:
        return x * y
    if len(shared) > 1 and size * 1.5 ** len(shared) <= _SMALL * len(shared):
        return _multiply_at_once(x, y, shared)
    (axis, x_awaits, y_awaits), rest = shared[0], shared[1:]
    if y_awaits or (not x_awaits and y.size > x.size):
        x, y, x_awaits = y, x, y_awaits
        rest = [(axis, second, first) for axis, first, second in rest]
    false, true = _state(axis, 0), _state(axis, 1)
    first = _multiply(x[false], y[false] + y[true], rest, size // 2)
    last = _multiply(x[true], y[true], rest, size // 2)
    if x_awaits:
        last += _multiply(x[false], y[false], rest, size // 2)
    else:
        first += _multiply(x[true], y[false], rest, size // 2)
    return np.concatenate([first, last], axis)


def _multiply_at_once(x: Array, y: Array, shared: Shared) -> Array:
    """The same, with each accumulator's three products laid along its axis."""
    for axis, x_awaits, y_awaits in shared:
        if y_awaits:
            x, y = _with_total(x, axis), y.take(_SPREADS[True], axis)
        else:
            x, y = x.take(_SPREADS[x_awaits], axis), _with_total(y, axis)
    values = x * y
    for axis, x_awaits, y_awaits in shared:
        middle = values[_state(axis, 1)]
        values = values[(slice(None),) * axis + (slice(None, None, 2),)]
        values[_state(axis, x_awaits or y_awaits)] += middle
    return np.ascontiguousarray(values)


def _with_total(values: Array, axis: int) -> Array:
    return np.concatenate([values[_state(axis, 0)] + values[_state(axis, 1)], values], axis)


def _state(axis: int, index: int) -> tuple[slice, ...]:
    return (slice(None),) * axis + (slice(index, index + 1),)
