"""Putting one tree to an engine, and saying what happened."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Literal, NamedTuple

from ...engines.contract import Answer, Unsupported
from ...engines.exact import exact
from ...generators.portfolio import Probe, fits
from ...generators.portfolio.sketch import Scope
from ...model.tree import FaultTree, is_dynamic
from ..comparator import (
    DEFAULT_TOLERANCE,
    FALSE_ALARM_BUDGET,
    Claim,
    Criteria,
    claim_of,
    is_impossible,
    relate,
    show,
)
from ..running.outcome import Outcome
from .relations import RELATIONS
from .witnesses import testimony

Result = Literal[
    "right",
    "consistent",  # with the relations, where there was no referee
    "imprecise",
    "unchecked",
    "missed",  # by an interval too unsure to convict
    "declined",
    "timeout",
    "out-of-memory",
    "wrong",
    "inconsistent",
    "crash",
]

_WITHOUT_ANSWER: dict[str, Result] = {
    "unsupported": "declined",
    "timeout": "timeout",
    "out-of-memory": "out-of-memory",
    "error": "crash",
}
_CRASH_SIGNS = re.compile(r"^[^:]*|\w+(?:Error|Exception)|\(\S+, line \d+\)$")


class Finding(NamedTuple):
    result: Result
    tree: FaultTree
    given: Answer | None = None
    expected: float | None = None
    detail: str = ""  # the evidence, the relation broken, or the engine's message

    @property
    def signature(self) -> object:
        """What shrinking has to keep, so that it does not slip from one fault to another."""
        if self.result == "crash":
            return _CRASH_SIGNS.findall(self.detail)
        given = self.given
        return self.result, given is not None and given.kind != "range" and math.isnan(given.value)


class _NoClaimError(Exception):
    def __init__(self, finding: Finding) -> None:
        self.finding = finding


@dataclass
class Examiner:
    run: Callable[[FaultTree], Outcome]
    tolerance: float = DEFAULT_TOLERANCE
    precision: float = 0.0
    referee_steps: int = 30_000
    family: str = ""
    intervals: int = field(default=0, init=False)

    def examine(self, probe: Probe) -> Finding:
        """Judge the engine's answer by the closed form, or else by the referee."""
        tree, expected = probe
        try:
            given, claim = self._ask(tree)
        except _NoClaimError as problem:
            return problem.finding
        if is_dynamic(tree):
            return self._by_witnesses(tree, given, claim)
        evidence = "by closed form"
        if expected is None:
            evidence, expected = "by exact", self.referee(tree)
        if expected is None:
            return Finding("unchecked", tree, given)
        relation = relate(Claim(expected, expected, 0.0, True), claim, self._criteria(tree))
        results: dict[str, Result] = {
            "consistent": "right" if claim.informative else "unchecked",
            "imprecise": "imprecise",
            "inconclusive": "missed",
            "conflict": "wrong",
        }
        return Finding(results[relation], tree, given, expected, evidence)

    def _by_witnesses(self, tree: FaultTree, given: Answer, claim: Claim) -> Finding:
        accused = given.via[0] if given.via else self.family
        heard = testimony(tree, claim, accused, self._criteria(tree))
        if heard is None or heard.relation == "inconclusive":
            return Finding("unchecked", tree, given)
        results: dict[str, Result] = {"conflict": "wrong", "imprecise": "imprecise"}
        result = results.get(heard.relation, "right" if heard.informative else "unchecked")
        if heard.answer.kind == "exact":
            return Finding(result, tree, given, heard.answer.value, f"by {heard.names}")
        return Finding(result, tree, given, None, f"{show(heard.answer)} (by {heard.names})")

    def referee(self, tree: FaultTree) -> float | None:
        if is_dynamic(tree):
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
        relation = relate(direct, derived, self._criteria(tree))
        if relation != "conflict":
            held = relation == "consistent" and direct.informative and derived.informative
            return Finding("consistent" if held else "unchecked", tree, given)
        for variant, answer, claim in asked:
            if (truth := self.referee(variant)) is not None:
                truly = Claim(truth, truth, 0.0, True)
                if relate(truly, claim, self._criteria(variant)) == "conflict":
                    return Finding("wrong", variant, answer, truth, "by exact")
        detail = f"{name} gives {show(Answer.bounds(derived.low, derived.high))}"
        return Finding("inconsistent", tree, given, None, detail)

    def _ask(self, tree: FaultTree) -> tuple[Answer, Claim]:
        outcome = self.run(tree)
        if (given := outcome.answer) is None:
            raise _NoClaimError(
                Finding(_WITHOUT_ANSWER[outcome.status], tree, detail=outcome.message)
            )
        if is_impossible(given, self._criteria(tree)):
            raise _NoClaimError(Finding("wrong", tree, given, self.referee(tree), "by exact"))
        # The n-th interval gets 1 / (n (n + 1)) of the budget, so any number of them fit in it.
        self.intervals += given.kind == "estimate"
        risk = FALSE_ALARM_BUDGET / max(1, self.intervals * (self.intervals + 1))
        claim = claim_of(given, risk)
        return given, claim._replace(precision=claim.precision or self.precision)

    def _criteria(self, tree: FaultTree) -> Criteria:
        return Criteria(self.tolerance, 0.0, len(tree))
