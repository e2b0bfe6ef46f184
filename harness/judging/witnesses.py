"""Evidence on a dynamic tree, which `exact` cannot solve: two independent methods that agree."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from ...engines.contract import Answer, Unsupported
from ...engines.questions.verdicts import Verdict
from ...engines.registry import solve
from ...engines.spelling import parsed
from ...model.tree import FaultTree
from .comparator import Claim, Criteria, checks, reference_claim, relate

_CHAINS, _ALGEBRA = "markov@max_states=50000", "algebraic"
_FEW_TRIALS, _MANY_TRIALS = "monte-carlo@samples=32768", "monte-carlo@samples=262144"
# This shares code with `markov`, so it cannot confirm it. But it can expose a fault in its modules.
_WHOLE_CHAIN = "markov@max_states=50000,modules=false"
_RISK = 1e-12


class Testimony(NamedTuple):
    verdict: Verdict
    informative: bool
    answer: Answer
    names: str


def testimony(tree: FaultTree, claim: Claim, accused: str, criteria: Criteria) -> Testimony | None:
    """One witness can bear a claim out, but it takes a second to convict.

    The accused method is never a witness. Returns None if no witness can solve the tree.
    """
    whole_chain = list(_hear(tree, [_WHOLE_CHAIN])) if accused == "markov" else []
    views = [relate(own, claim, criteria) for _, _, own in whole_chain]
    # Where the whole chain agrees, a short simulation is enough to clear the rules that they share.
    short = [_FEW_TRIALS] if views == ["right"] else []
    witnesses = [_CHAINS, _ALGEBRA, *short, _MANY_TRIALS]
    heard = _hear(tree, [name for name in witnesses if parsed(name).method != accused])
    for name, answer, first in heard:
        verdict, informative = relate(first, claim, criteria), checks(first, claim)
        if verdict == "wrong":
            for other, _, second in chain(heard, whole_chain):
                verdicts = relate(second, first, criteria), relate(second, claim, criteria)
                if other != name and verdicts == ("right", "wrong"):
                    return Testimony(verdict, True, answer, f"{name} and {other}")
            return Testimony("missed", False, answer, name)
        if short and name == "monte-carlo" and not informative and first.low > 0:
            short = []
            continue
        return Testimony(verdict, informative and views != ["wrong"], answer, name)
    return None


def _hear(tree: FaultTree, witnesses: list[str]) -> Iterator[tuple[str, Answer, Claim]]:
    for spelling in witnesses:
        with suppress(Unsupported):
            answer = solve(tree, spelling)
            name = "one whole chain" if spelling == _WHOLE_CHAIN else parsed(spelling).method
            yield name, answer, reference_claim(answer, _RISK)
