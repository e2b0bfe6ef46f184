"""Evidence on a dynamic tree, which `exact` cannot solve: two independent methods that agree."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from ...engines.contract import Answer, Unsupported
from ...engines.registry import solve
from ...model.tree import FaultTree
from .comparator import Claim, Criteria, Relation, checks, claim_of, relate

_WITNESSES = ("markov@max_states=50000", "algebraic", "monte-carlo@samples=262144")
# It shares the chains of `markov`, so it cannot clear that. It can show up a fault in their parts.
_WHOLE_CHAIN = "markov@max_states=50000,modules=false"
_RISK = 1e-12


class Testimony(NamedTuple):
    relation: Relation
    informative: bool
    answer: Answer
    names: str


def testimony(tree: FaultTree, claim: Claim, accused: str, criteria: Criteria) -> Testimony | None:
    """One witness can bear a claim out, but it takes a second to convict. None is the accused."""
    heard = _hear(tree, [its for its in _WITNESSES if its.partition("@")[0] != accused])
    for name, answer, first in heard:
        relation = relate(first, claim, criteria)
        if relation != "conflict":
            return Testimony(relation, checks(first, claim), answer, name)
        for other, _, second in chain(heard, _hear(tree, [_WHOLE_CHAIN] * (accused == "markov"))):
            relations = relate(second, first, criteria), relate(second, claim, criteria)
            if relations == ("consistent", "conflict"):
                return Testimony(relation, True, answer, f"{name} and {other}")
        return Testimony("inconclusive", False, answer, name)
    return None


def _hear(tree: FaultTree, witnesses: list[str]) -> Iterator[tuple[str, Answer, Claim]]:
    for spelling in witnesses:
        with suppress(Unsupported):
            answer = solve(tree, spelling)
            name = "one whole chain" if spelling == _WHOLE_CHAIN else spelling.partition("@")[0]
            yield name, answer, claim_of(answer, _RISK)
