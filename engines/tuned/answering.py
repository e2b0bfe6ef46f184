"""How the core answers each question about a static tree."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...model.tree import FaultTree, node_probabilities
from ..contract import CURVE, UNRELIABILITY, Answer, Ask
from ..core import _native
from ..core.bridge import declining, on_circuit, on_shape
from ..progress import listener
from ..questions.importance import MEASURES, measures
from ..questions.lifetime import require_lifetimes
from ..questions.sets import MOST_LISTED, as_value
from .family import Family, weights_of
from .lifetime import mean_lifetime

OF_CHANCES = (UNRELIABILITY, CURVE, *MEASURES, "mttf")
OF_SETS = ("cuts", "primes", "rare-event", "mcub")

_USES = {"mttf": 300, **dict.fromkeys(MEASURES, 3)}  # passes over the tables, roughly


def by_chances(
    tree: FaultTree,
    ask: Ask,
    method: _native.Method,
    account: Callable[[_native.Solution], dict[str, Any]],
) -> Answer:
    """`account` gives the answer's fields that tell how it was found."""
    if ask.name == UNRELIABILITY:
        found = on_circuit(_native.solve, tree, method, listener())
        return Answer(found.value, **account(found))
    if ask.name == "mttf":
        require_lifetimes(tree)
    uses = _USES.get(ask.name, len(ask.times))
    compiled = on_shape(_native.compile, tree, method, uses, listener())
    with declining():
        if ask.name == CURVE:
            rows = (list(tree.at(time).probabilities().values()) for time in ask.times)
            answer = Answer([compiled.chance(row, listener())[0] for row in rows])
        elif ask.name == "mttf":
            answer = mean_lifetime(tree, lambda row: compiled.chance(row, listener())[1])
        else:
            p = tree.probabilities()
            *influences, top = compiled.influences(list(p.values()), listener())
            answer = measures(ask.name, p, top[0], influences)
    return replace(answer, **account(compiled.made))


def by_sets(tree: FaultTree, ask: Ask, memory: int) -> Answer:
    """From a diagram of the tree as it is, since simplifying merges the events."""
    family = Family(tree, "primes" if ask.name == "primes" else "cuts", ask, memory)
    if ask.name in ("cuts", "primes"):
        value = None
        if family.count <= MOST_LISTED:
            value = as_value(
                sorted(map(family.named, family), key=lambda its: (len(its), its)), ask.name
            )
        return Answer(value, census=family.census(), via=("bdd",), work=family.work)
    weights = weights_of(node_probabilities(tree))
    number = family.union_bound(weights) if ask.name == "mcub" else family.total(weights)
    return Answer(number, via=("bdd",), work=family.work)
