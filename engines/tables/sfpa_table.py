"""SFPA at 2^c instead of 4^c.

By Theorem 6.8 a squarefree polynomial is a function on {0,1}^X. Stored as its table of values,
a product is pointwise and a substitution is Lemma 6.5. The schedule is the paper's, so c still
bounds the number of variables.

A table has an axis for each slot of `assign_slots`, of length 1 where it does not depend on that
variable, so broadcasting lines tables up. One without variables is a plain float, which keeps
NumPy out of all the parts of a tree that have no sharing.
"""

from collections import Counter
from typing import Any

import numpy as np

from ...model.structure import analyse_sharing, assign_slots
from ...model.tree import FaultTree, graph_of, node_probabilities
from ..chance import Chance, gate_chance
from ..contract import Engine, Unsupported

_BYTES_AN_ENTRY = 80  # two halves, for a gate's operands, its result and temporaries
_MOST_AXES = 60  # NumPy's limit, nearly


def sfpa_table(tree: FaultTree, *, memory: int = 2**31) -> float:
    graph, probabilities = graph_of(tree), node_probabilities(tree)
    sharing = analyse_sharing(graph.inputs)
    if sharing.c > _MOST_AXES or _BYTES_AN_ENTRY << sharing.c > memory:
        raise Unsupported(
            f"c = {sharing.c}, and tables of 2^c entries do not fit in {memory >> 20} MiB"
        )
    slot = assign_slots(sharing)
    variables = [_variable(axis) for axis in range(sharing.c)]
    g: list[Any] = [(p, 1 - p) for p in probabilities]
    for v, children in enumerate(graph.inputs):
        kind = graph.kinds[v]
        if kind == "event":
            continue
        weights = [1] * len(children)
        if len(set(children)) < len(children):
            listed = Counter(children)
            children, weights = tuple(listed), list(listed.values())
        inputs = []
        for w in children:
            if w in slot:
                inputs.append(variables[slot[w]])
            else:
                inputs.append(g[w])
                g[w] = None
        if kind in ("and", "or"):
            inputs.sort(key=_entries)
        g[v] = gate_chance(kind, graph.thresholds[v], inputs, weights)
        for w in sharing.closes.get(v, ()):
            g[v] = (_substituted(g[v][0], slot[w], g[w]), _substituted(g[v][1], slot[w], g[w]))
            g[w] = None
    return min(float(g[-1][0]), 1.0)


def _variable(axis: int) -> Chance:
    """Axes count from the last, as broadcasting does."""
    true = np.array([0.0, 1.0]).reshape((2,) + (1,) * axis)
    return true, true[::-1]


def _entries(chance: Chance) -> int:
    return 0 if type(chance[0]) is float else int(chance[0].size)


def _substituted(table: Any, axis: int, by: Chance) -> Any:
    """Lemma 6.5."""
    if type(table) is float or table.ndim <= axis or table.shape[-1 - axis] == 1:
        return table
    if table.size == 2:
        works, fails = table.ravel().tolist()
        return fails * by[0] + works * by[1]
    inner = (slice(None),) * axis
    return table[..., 1:, *inner] * by[0] + table[..., :1, *inner] * by[1]


ENGINE = Engine("sfpa-table", sfpa_table, summary="SFPA on tables of values, at 2^c")
