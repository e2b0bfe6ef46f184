"""An engine in Python: Shannon expansion on one event at a time, with a cache.

ftbench check examples/my_solver.py:unreliability --max-nodes 40
"""

from functools import cache

from ftbench.engines import Unsupported
from ftbench.model import FaultTree


def unreliability(tree: FaultTree) -> float:
    probabilities = tree.probabilities()
    formulas = {name: name for name in probabilities}
    for name, gate in tree.gates.items():  # bottom-up
        if gate.kind not in ("and", "or"):
            raise Unsupported(f"{name} is neither AND nor OR")
        formulas[name] = (gate.kind, frozenset(formulas[child] for child in gate.inputs))

    @cache
    def probability(formula):
        if isinstance(formula, bool):
            return float(formula)
        event = formula
        while not isinstance(event, str):
            event = next(iter(event[1]))
        p = probabilities[event]
        failed, working = given(formula, event, True), given(formula, event, False)
        return p * probability(failed) + (1 - p) * probability(working)

    return probability(formulas[tree.top])


def given(formula, event, state):
    """What is left of a formula once an event's state is known."""
    if isinstance(formula, str):
        return state if formula == event else formula
    kind, parts = formula
    deciding = kind == "or"
    rest = {given(part, event, state) for part in parts} - {not deciding}
    if deciding in rest:
        return deciding
    return (kind, frozenset(rest)) if rest else not deciding
