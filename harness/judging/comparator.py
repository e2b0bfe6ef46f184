"""Whether answers agree, and who is to blame if they do not.

Each answer becomes a `Claim`, a range that must hold the truth, and two claims are related by the
gap between their ranges. With *evidence*, which is the answer of `exact` or a known value, every
other answer is judged against that alone. Without it all pairs are compared, and a conflict is a
dispute in which nobody is blamed. Two answers confirm each other only if both are narrow and their
engines share no lineage.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, combinations
from typing import Literal, NamedTuple

from ...engines.contract import UNRELIABILITY, Answer, binomial_interval
from ...engines.questions import QUESTIONS
from ...engines.questions.verdicts import Excuse, Slack, Verdict, gravest, rounding_in, verdict_on
from ..running.identity import REFEREE

FALSE_ALARM_BUDGET = 1e-6
KNOWN = "known value"  # the lineage of a closed form or a published value

TreeVerdict = Literal["agreed", "imprecise", "wrong", "disagreement", "unchecked"]

# A tree has the gravest verdict of its runs, under the name by which results know it.
_OF_A_TREE: dict[Verdict, TreeVerdict] = {
    "unchecked": "unchecked",
    "agrees": "agreed",
    "right": "agreed",
    "imprecise": "imprecise",
    "disputed": "disagreement",
    "wrong": "wrong",
}
_WITHOUT_EVIDENCE: dict[Verdict, Verdict] = {"right": "agrees", "wrong": "disputed"}
_INFORMATIVE_RATIO = 1.25  # of a range's ends; a wider range can convict, but confirms nothing


class Criteria(NamedTuple):
    tolerance: float
    risk: float  # one statistical interval's share of the false-alarm budget
    nodes: int  # the size of the tree, which bounds what rounding can explain
    question: str = UNRELIABILITY

    def slack(self, precision: float) -> Slack:
        return Slack(max(self.tolerance, precision), rounding_in(self.nodes))


class Claim(NamedTuple):
    """What an answer commits to: the truth is in this range, give or take the precision."""

    low: float
    high: float
    precision: float
    binding: bool  # False if a miss could be chance, and so proves nothing
    reached: bool = False  # the ends are a non-deterministic model's least and most values
    compound: Answer | None = None  # if it is more than a number
    is_reference: bool = False
    basis: float = 0.0  # of a frequency: what the rounding of probabilities is multiplied by

    @property
    def informative(self) -> bool:
        return self.high <= _INFORMATIVE_RATIO * self.low or self.low == self.high


class Entry(NamedTuple):
    engine: str
    lineages: frozenset[str]
    answer: Answer
    is_certified: bool = False  # our own bounds by pruning, which convict an answer outside them


class Comparison(NamedTuple):
    verdict: TreeVerdict
    verdicts: tuple[Verdict, ...]  # one for each entry
    evidence: Entry | None
    camps: tuple[tuple[Entry, ...], ...]  # in a disagreement, who sides with whom


def claim_of(answer: Answer, risk: float) -> Claim:
    if not isinstance(answer.value, float):
        return Claim(0.0, 0.0, answer.precision, True, compound=answer)
    if answer.kind == "exact":
        ends = answer.value - answer.rounding, answer.value + answer.rounding
        return Claim(*ends, answer.precision, True, basis=answer.basis or 0.0)
    if answer.kind == "estimate" and answer.hits is not None and answer.samples:
        return Claim(*binomial_interval(answer.hits, answer.samples, risk), 0.0, True)
    assert answer.low is not None
    assert answer.high is not None
    if answer.kind == "range":
        return Claim(answer.low, answer.high, answer.precision, True, reached=True)
    sure_enough = answer.kind == "estimate" and 1 - (answer.confidence or 0) <= risk
    return Claim(answer.low, answer.high, answer.precision, answer.kind == "bounds" or sure_enough)


def reference_claim(answer: Answer, risk: float = 0.0) -> Claim:
    return claim_of(answer, risk)._replace(is_reference=True)


def is_impossible(answer: Answer, criteria: Criteria) -> bool:
    """No tree has this answer, so it is wrong without any evidence."""
    if (question := QUESTIONS[criteria.question]).compound:
        return False
    rounding = rounding_in(criteria.nodes)
    top = question.most + max(rounding, answer.precision)
    if answer.kind == "exact" or answer.low is None or answer.high is None:
        return not -rounding <= answer.value <= top
    if answer.kind == "range":
        return not -rounding <= answer.low <= answer.high <= top
    ordered = answer.low - rounding <= answer.value <= answer.high + rounding
    return not (ordered and answer.low <= min(top, answer.high) and answer.high >= -rounding)


def checks(a: Claim, b: Claim) -> bool:
    """Whether both are narrow enough for their agreement to confirm anything."""
    return (a.informative and b.informative) or (a.reached and b.reached)


def relate(a: Claim, b: Claim, criteria: Criteria) -> Verdict:
    """How `b` stands if `a` is true: right, imprecise, wrong, or missed."""
    question, slack = QUESTIONS[criteria.question], criteria.slack(a.precision + b.precision)
    if a.compound and b.compound and question.compound:
        return question.compound.judge(a.compound, b.compound, slack)
    if a.reached and b.reached:
        ends = (
            (a._replace(low=x, high=x, reached=False), b._replace(low=y, high=y, reached=False))
            for x, y in ((a.low, b.low), (a.high, b.high))
        )
        return gravest(relate(ours, theirs, criteria) for ours, theirs in ends)
    below, above = min(a.high, b.high), max(a.low, b.low)
    if math.isinf(above):
        return "right" if below == above else "wrong"
    declared = slack.relative * max(abs(above), abs(below))
    verdict = verdict_on(above - below, declared, _excuse(a, criteria))
    return verdict if verdict == "right" or (a.binding and b.binding) else "missed"


def _excuse(truth: Claim, criteria: Criteria) -> Excuse:
    scale = 1.0 if QUESTIONS[criteria.question].is_probability else truth.basis
    rounding = scale * rounding_in(criteria.nodes)
    # A true 0 has no digits to lose, so what a subtraction leaves of it is never gross.
    is_zero = truth.is_reference and truth.high == 0
    return Excuse(truth.high, rounding, rounding if is_zero else 0.0)


def is_delicate(truth: Claim, criteria: Criteria) -> bool:
    """Whether rounding alone could make a gross miss of it, in a solver that subtracts from 1."""
    if truth.compound and (compound := QUESTIONS[criteria.question].compound):
        return compound.is_delicate(truth.compound, criteria.slack(0.0))
    return _excuse(truth, criteria).is_delicate


def conflict(a: Answer, b: Answer, criteria: Criteria) -> bool:
    """They cannot both be right."""
    if is_impossible(a, criteria) or is_impossible(b, criteria):
        return True
    return relate(claim_of(a, criteria.risk), claim_of(b, criteria.risk), criteria) == "wrong"


def compare(entries: Sequence[Entry], criteria: Criteria) -> Comparison:
    """Judge all the answers given for one tree."""
    verdicts: list[Verdict] = [
        "wrong" if is_impossible(entry.answer, criteria) else "unchecked" for entry in entries
    ]
    claims = {
        index: claim_of(entry.answer, criteria.risk)
        for index, entry in enumerate(entries)
        if verdicts[index] != "wrong"
    }
    by_referee = (i for i in claims if entries[i].lineages == {REFEREE})
    evidence = next(chain(by_referee, (i for i in claims if KNOWN in entries[i].lineages)), None)
    certified = [i for i in claims if entries[i].is_certified and evidence is None]
    bounds = min(certified, key=lambda i: claims[i].high - claims[i].low, default=None)
    # Bounds may be far apart, so those inside them are still held against each other.
    outside = {} if bounds is None else _misses(claims[bounds], claims, criteria)
    for index, verdict in outside.items():
        verdicts[index] = verdict
        del claims[index]
    pairs: Iterable[tuple[int, int]] = combinations(claims, 2)
    if evidence is not None:
        claims[evidence] = claims[evidence]._replace(is_reference=True)
        pairs = [(evidence, index) for index in claims if index != evidence]
    words = _WITHOUT_EVIDENCE if evidence is None else {}
    for i, j in pairs:
        verdict = relate(claims[i], claims[j], criteria)
        independent = entries[i].lineages.isdisjoint(entries[j].lineages)
        is_telling = verdict != "right" or (checks(claims[i], claims[j]) and independent)
        if is_telling and verdict != "missed":
            for index in (j,) if i == evidence and verdict != "right" else (i, j):
                verdicts[index] = gravest([verdicts[index], words.get(verdict, verdict)])
    if outside:
        evidence = bounds
    return Comparison(
        _OF_A_TREE[gravest(verdicts)],
        tuple(verdicts),
        None if evidence is None else entries[evidence],
        _camps(entries, claims, criteria) if "disputed" in verdicts else (),
    )


def _misses(truth: Claim, claims: dict[int, Claim], criteria: Criteria) -> dict[int, Verdict]:
    truth = truth._replace(is_reference=True)
    verdicts = {index: relate(truth, claim, criteria) for index, claim in claims.items()}
    return {i: verdict for i, verdict in verdicts.items() if verdict in ("wrong", "imprecise")}


def _camps(
    entries: Sequence[Entry], claims: dict[int, Claim], criteria: Criteria
) -> tuple[tuple[Entry, ...], ...]:
    """Groups without a conflict inside. An interval that fits several takes no side."""
    camps: list[list[int]] = []
    for i in sorted(claims, key=lambda index: claims[index].high - claims[index].low):
        fitting = [
            camp
            for camp in camps
            if all(relate(claims[i], claims[j], criteria) != "wrong" for j in camp)
        ]
        if not fitting:
            camps.append([i])
        elif len(fitting) == 1:
            fitting[0].append(i)
    return tuple(tuple(entries[i] for i in camp) for camp in sorted(camps, key=len, reverse=True))


def show(answer: Answer) -> str:
    """An answer as people read it: all the digits of an exact one, or else its range."""
    if not isinstance(answer.value, float):
        # These two questions stand for the shapes of their answers.
        compound = QUESTIONS["cuts" if answer.census else "birnbaum"].compound
        assert compound
        return compound.summary(answer)
    if answer.kind == "exact":
        return repr(answer.value)
    if answer.kind == "bounds":
        return f"between {answer.low!r} and {answer.high!r}"
    if answer.kind == "range":
        return f"from {answer.low!r} to {answer.high!r}, by the order of dependent failures"
    level = "approximate " if answer.kind == "approximate" else ""
    level += f"{100 * answer.confidence:.10g} % " if answer.confidence else ""
    if answer.is_wide:
        return f"from {answer.low:.6g} to {answer.high:.6g} ({level}interval)"
    return f"{answer.value:.6g} ({level}interval {answer.low:.6g} to {answer.high:.6g})"
