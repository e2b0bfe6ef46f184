"""A module as a network of small tables over two-valued variables.

A multiparent node has a *value* variable, which all its tables must agree on. A gate has an
*accumulator*, so that it can absorb its inputs in any order. In a table that holds some of the
gate's inputs, the accumulator is their AND. In the one table that holds the gate's output, and
so *awaits* it, it is the AND of the inputs that are still outside.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..modular.circuit import Circuit, signed

Array = NDArray[np.float64]

_LINKS = (np.eye(2), np.eye(2)[::-1])  # a plain and a negated edge


class Table(NamedTuple):
    variables: tuple[int, ...]  # one for each axis; index 1 is true
    awaits: frozenset[int]
    values: Array


def accumulator(node: int) -> int:
    return 2 * node + 1


def value(node: int) -> int:
    return 2 * node


def is_accumulator(variable: int) -> bool:
    return bool(variable & 1)


def network(module: Circuit) -> list[Table]:
    """The tables whose product, summed over all but the top's accumulator, is the top's chance."""
    parents = [0] * len(module.inputs)
    for inputs in module.inputs:
        for literal in inputs:
            parents[literal >> 1] += 1
    nothing: frozenset[int] = frozenset()
    tables = []
    for node, inputs in enumerate(module.inputs):
        own = accumulator(node)
        if parents[node] > 1 and inputs:
            tables.append(Table((own, value(node)), frozenset([own]), _LINKS[0]))
        elif parents[node] > 1:
            tables.append(Table((value(node),), nothing, np.array(module.chances[node][::-1])))
        for literal in inputs:
            child, link = literal >> 1, _LINKS[literal & 1]
            if parents[child] > 1:
                tables.append(Table((value(child), own), nothing, link))
            elif module.inputs[child]:
                tables.append(
                    Table((accumulator(child), own), frozenset([accumulator(child)]), link)
                )
            else:
                chance = signed(module.chances[child], literal)
                tables.append(Table((own,), nothing, np.array(chance[::-1])))
    return tables
