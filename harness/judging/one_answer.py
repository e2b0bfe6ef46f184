"""Putting one tree to an engine, and saying what happened."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, NamedTuple

from ...engines.arithmetic.rational import exact
from ...engines.contract import UNRELIABILITY, USUAL, Answer, Ask, Unsupported
from ...engines.questions import QUESTIONS
from ...engines.questions.verdicts import Verdict, rounding_in
from ...engines.registry import solve
from ...engines.spelling import parsed
from ...generators.portfolio import Probe, fits
from ...generators.portfolio.scope import Scope
from ...model.tree import FaultTree, is_dynamic
from ..inputs.tolerance import DEFAULT_TOLERANCE
from ..running.outcome import Outcome
from .comparator import (
    FALSE_ALARM_BUDGET,
    Claim,
    Criteria,
    claim_of,
    is_delicate,
    is_impossible,
    reference_claim,
    relate,
    show,
)
from .relations import RELATIONS
from .witnesses import testimony

_WITHOUT_ANSWER: dict[str, Verdict] = {
    "unsupported": "declined",
    "timeout": "timeout",
    "out-of-memory": "out-of-memory",
    "error": "crash",
}
BY_EXACT = "by exact"
_MOST_SETS = 5000
_EFFORT_PER_STEP = 1000
_CONFIRMING_WIDTH = 1e-6  # of bounds: wider ones convict, but confirm nothing
_TINY_EVENTS, _TINY_NODES = 4, 12
_ROUNDED_ONCE = 2.0**-53


class Reference(NamedTuple):
    answer: Answer
    source: str
    is_proven: bool = True  # False if it was computed in doubles, so that its own rounding may show

    @property
    def is_loose(self) -> bool:
        low, high = self.answer.low or 0.0, self.answer.high or 0.0
        return high - low > _CONFIRMING_WIDTH * high

    @property
    def stated(self) -> tuple[Any, str]:
        """The expected value, if there is a single one, and the evidence."""
        if self.is_loose:
            return None, f"{show(self.answer)} ({self.source})"
        return self.answer.value, self.source


class Finding(NamedTuple):
    result: Verdict
    tree: FaultTree
    given: Answer | None = None
    expected: Any = None
    detail: str = ""  # the evidence, the relation broken, or the engine's message
    remarks: tuple[str, ...] = ()  # how it misses
    output: str = ""
    layout: str = ""

    @property
    def is_nan(self) -> bool:
        given = self.given
        is_number = given is not None and given.kind != "range" and isinstance(given.value, float)
        return given is not None and is_number and math.isnan(given.value)

    @property
    def is_hang(self) -> bool:
        """It hit a limit on a tree so small that no method is slow on it.

        A dynamic tree never counts, since it has many states however small it is.
        """
        is_tiny = len(self.tree.events) <= _TINY_EVENTS and len(self.tree) <= _TINY_NODES
        hit_a_limit = self.result in ("timeout", "out-of-memory")
        return hit_a_limit and is_tiny and not is_dynamic(self.tree)

    @property
    def static_value(self) -> float | None:
        """The engine's number, if the tree is one that static methods can solve too."""
        if self.given is None or is_dynamic(self.tree):
            return None
        return self.given.value if isinstance(self.given.value, float) else None


class Standards(NamedTuple):
    """What an engine is asked, and held to."""

    tolerance: float = DEFAULT_TOLERANCE
    precision: float = 0.0
    strict: bool = False
    ask: Ask = USUAL

    def fails(self, finding: Finding) -> bool:
        fails_always = finding.result in ("wrong", "inconsistent", "crash")
        return fails_always or (self.strict and finding.result == "imprecise")


class _NoClaimError(Exception):
    def __init__(self, finding: Finding) -> None:
        self.finding = finding


@dataclass
class Judge:
    run: Callable[[FaultTree], Outcome]
    tolerance: float = DEFAULT_TOLERANCE
    precision: float = 0.0
    referee_steps: int = 30_000
    lineage: str = ""
    ask: Ask = USUAL
    false_alarm_budget: float = FALSE_ALARM_BUDGET
    spares_delicate: bool = False
    """Skip any tree on which subtracting from 1 could cause a gross miss."""
    intervals: int = field(default=0, init=False)

    def examine(self, probe: Probe) -> Finding:
        """Judge the engine's answer by the question's reference, or a dynamic tree's witnesses."""
        tree, criteria = probe.tree, self._criteria(probe.tree)
        reference = self.reference(probe)
        if reference is None and self.ask.name != UNRELIABILITY:
            return Finding("unchecked", tree, detail="there is no reference for it")
        truth = reference and reference_claim(reference.answer)
        delicate = truth is not None and is_delicate(truth, criteria)
        if delicate and self.spares_delicate and not _is_a_product(tree):
            return Finding("spared", tree)
        try:
            given, claim = self._ask(tree)
        except _NoClaimError as problem:
            if reference is None or problem.finding.given is None:
                return problem.finding
            expected, evidence = reference.stated
            return problem.finding._replace(expected=expected, detail=evidence)
        if is_dynamic(tree):
            return self._by_witnesses(tree, given, claim)
        if reference is None or truth is None:
            return Finding("unchecked", tree, given)
        verdict = relate(truth, claim, criteria)
        shares_code = not set(given.via).isdisjoint(reference.answer.via)
        if verdict == "right" and (shares_code or reference.is_loose):
            return Finding("unchecked", tree, given)
        if verdict == "right" and not claim.informative:
            verdict = "unchecked"
        may_be_rounding = verdict == "imprecise" or (verdict == "wrong" and delicate)
        if may_be_rounding and not reference.is_proven and truth.compound:
            verdict = "unchecked"
        return Finding(verdict, tree, given, *reference.stated)

    def reference(self, probe: Probe) -> Reference | None:
        """By the closed form if there is one; else by `exact`; else by the question's stand-in."""
        tree, ask, question = probe.tree, self.ask, QUESTIONS[self.ask.name]
        if is_dynamic(tree):
            return None
        if probe.known is not None and ask.name == UNRELIABILITY:
            return Reference(Answer(probe.known, precision=rounding_in(1)), "by closed form")
        found = None
        with suppress(Unsupported):
            answer = question.plain_method(tree, ask, self.referee_steps)
            found = Reference(
                replace(answer, precision=answer.precision or _ROUNDED_ONCE), BY_EXACT
            )
        if found is None and question.stand_in:
            with suppress(Unsupported):
                engine = question.stand_in.format(effort=_EFFORT_PER_STEP * self.referee_steps)
                answer = solve(tree, engine, ask=ask.name, order=ask.order, cutoff=ask.cutoff)
                answer = replace(answer, precision=answer.precision or rounding_in(len(tree)))
                found = Reference(answer, f"by {parsed(engine).method}", is_proven=False)
        census = found and found.answer.census
        return None if census and census.total > _MOST_SETS + self.referee_steps // 10 else found

    def explained(self, finding: Finding) -> Finding:
        if finding.given is None or self.ask.name == UNRELIABILITY:
            return finding
        if (reference := self.reference(Probe(finding.tree))) is None:
            return finding
        slack = self._criteria(finding.tree).slack(finding.given.precision or self.precision)
        remarks = QUESTIONS[self.ask.name].explain(
            finding.tree, self.ask, finding.given, reference.answer, slack
        )
        return finding._replace(remarks=tuple(remarks))

    def _by_witnesses(self, tree: FaultTree, given: Answer, claim: Claim) -> Finding:
        accused = given.via[0] if given.via else self.lineage
        heard = testimony(tree, claim, accused, self._criteria(tree))
        if heard is None or heard.verdict == "missed":
            return Finding("unchecked", tree, given)
        is_too_vague = heard.verdict == "right" and not heard.informative
        result = "unchecked" if is_too_vague else heard.verdict
        if heard.answer.kind == "exact":
            return Finding(result, tree, given, heard.answer.value, f"by {heard.names}")
        return Finding(result, tree, given, None, f"{show(heard.answer)} (by {heard.names})")

    def is_static_unreliability(self, tree: FaultTree) -> bool:
        """Whether that is what is asked of the tree. `referee` and `relate` know no other case."""
        return self.ask.name == UNRELIABILITY and not is_dynamic(tree)

    def referee(self, tree: FaultTree) -> float | None:
        """The unreliability by `exact`, if that is the question and within its reach."""
        if not self.is_static_unreliability(tree):
            return None
        try:
            return exact(tree, max_steps=self.referee_steps)
        except Unsupported:
            return None

    def relate(self, tree: FaultTree, name: str, scope: Scope) -> Finding:
        """Check one relation. If it fails, the referee may still tell which answer was wrong."""
        asked: list[tuple[FaultTree, Answer, Claim]] = []

        def ask(variant: FaultTree) -> Claim:
            if not fits(variant, scope):
                raise _NoClaimError(Finding("unchecked", variant))
            given, claim = self._ask(variant)
            asked.append((variant, given, claim))
            # Each answer's allowed error goes into its range, to survive the arithmetic.
            error = max(self.tolerance, claim.precision)
            return Claim(claim.low * (1 - error), claim.high * (1 + error), 0.0, claim.binding)

        try:
            direct = ask(tree)
            derived = RELATIONS[name](tree, ask, Random(name))
        except _NoClaimError as problem:
            return problem.finding
        given = asked[0][1]
        if derived is None:
            return Finding("unchecked", tree, given)
        verdict = relate(direct, derived, self._criteria(tree))
        # Without a reference, nothing tells a gross miss from two tiny values that rounding made.
        gap = max(direct.low, derived.low) - min(direct.high, derived.high)
        if verdict != "wrong" or gap <= rounding_in(len(tree)):
            held = verdict == "right" and direct.informative and derived.informative
            return Finding("consistent" if held else "unchecked", tree, given)
        for variant, answer, claim in asked:
            if (truth := self.referee(variant)) is not None:
                truly = reference_claim(Answer(truth))
                if relate(truly, claim, self._criteria(variant)) == "wrong":
                    return Finding("wrong", variant, answer, truth, BY_EXACT)
        detail = f"{name} gives {show(Answer.bounds(derived.low, derived.high))}"
        return Finding("inconsistent", tree, given, None, detail)

    def _ask(self, tree: FaultTree) -> tuple[Answer, Claim]:
        outcome = self.run(tree)
        if (given := outcome.answer) is None:
            result = _WITHOUT_ANSWER[outcome.status]
            finding = Finding(result, tree, detail=outcome.message, output=outcome.output)
            raise _NoClaimError(finding)
        if is_impossible(given, self._criteria(tree)):
            raise _NoClaimError(Finding("wrong", tree, given, self.referee(tree), BY_EXACT))
        # The n-th interval gets 1 / (n (n + 1)) of the budget, so any number of them fit in it.
        self.intervals += given.kind == "estimate"
        risk = self.false_alarm_budget / max(1, self.intervals * (self.intervals + 1))
        claim = claim_of(given, risk)
        return given, claim._replace(precision=claim.precision or self.precision)

    def _criteria(self, tree: FaultTree) -> Criteria:
        return Criteria(self.tolerance, 0.0, len(tree), self.ask.name)


def _is_a_product(tree: FaultTree) -> bool:
    """Nothing in it calls for a subtraction."""
    return all(gate.kind == "and" or gate.k == len(gate.inputs) for gate in tree.gates.values())
