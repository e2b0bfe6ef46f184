"""An engine on trial: it is run and judged on one tree at a time, and a failure is made small."""

import math
from collections.abc import Callable
from dataclasses import replace

from ...generators.portfolio import Probe, fits
from ...generators.portfolio.scope import Scope
from ...model.tree import FaultTree
from ..judging.one_answer import Finding, Judge, Standards
from ..judging.relations import RELATIONS
from ..running.outcome import Limits, Outcome
from ..running.runner import Runner
from .shrinker import shrink
from .traits import fail_alike

THOROUGH_STEPS = 1_000_000  # for the referee, where one tree is worth seconds
_UNREPEATABLE = (
    "It did not happen again in a new process: the engine's answers depend on its earlier calls, "
    "or on chance."
)
_MAGNIFYING_SECONDS = 1.0
_MOST_MAGNIFIED = 4  # imprecise answers of 0 that are looked into; of the others, only the first is
_HANG_FACTOR = 3  # times the limit, for a second try before a timeout is called a hang


class EngineUnderTest:
    def __init__(self, runner: Runner, scope: Scope, limits: Limits, standards: Standards) -> None:
        self.runner, self.scope, self.limits, self.standards = runner, scope, limits, standards
        self.judge = Judge(
            self._run,
            standards.tolerance,
            0.0 if runner.info.built_in else standards.precision,
            lineage=runner.info.family,
            ask=standards.ask,
        )
        self.seconds = 0.0  # that the engine took on the last probe, if it answered
        self.quickest = math.inf  # of all its answers, in seconds
        self.start_up = 0.0
        """The limit for the first call, which may be slow. Later limits grow by what it took."""
        self._fresh, self._layout, self._magnified = False, "", 0

    def _run(self, tree: FaultTree) -> Outcome:
        ask = self.standards.ask._replace(layout=self._layout)
        outcome = self.runner.run(
            tree, self.limits, fresh=self._fresh, restart=self._fresh, timed=False, ask=ask
        )
        self.seconds = max(self.seconds, outcome.seconds or 0.0)
        if outcome.seconds is not None:
            self.quickest = min(self.quickest, outcome.seconds)
        return outcome

    def is_failure(self, finding: Finding) -> bool:
        return finding.is_hang or self.standards.fails(finding)

    def examine_closely(self, probe: Probe, relations: bool) -> Finding:
        """Like `examine`, but a hang is tried again, and an imprecise answer is looked into."""
        if self.start_up:
            finding = self._with_patience(probe, self.start_up)
            if finding.result != "spared":
                self.start_up = 0.0
                self.limits = replace(self.limits, timeout=self.limits.timeout + 2 * self.seconds)
            return finding
        finding = self.examine(probe, relations)
        if finding.result == "timeout" and finding.is_hang:  # or the machine was only busy
            again = Probe(finding.tree, None, finding.layout)
            finding = self._with_patience(again, _HANG_FACTOR * self.limits.timeout)
        if finding.result == "imprecise" and finding.given and not self.standards.strict:
            most = 1 if finding.given.value else _MOST_MAGNIFIED
            if self._magnified < most:
                self._magnified += 1
                finding = self._magnify(finding)
        return finding

    def examine(self, probe: Probe, relations: bool) -> Finding:
        """The relations are checked on request, and wherever no referee could judge the answer."""
        self.seconds, self._layout = 0.0, probe.layout
        finding = self.judge.examine(probe)._replace(layout=probe.layout)
        if not self.judge.is_static_unreliability(probe.tree):
            return finding
        unrefereed = finding.result == "unchecked" and finding.expected is None
        if unrefereed or (relations and finding.result == "right"):
            for name in RELATIONS:
                related = self.judge.relate(probe.tree, name, self.scope)
                if related.result in ("wrong", "inconsistent", "crash", "timeout", "out-of-memory"):
                    return related._replace(layout=probe.layout)
                # Asking twice confirms nothing, since any deterministic engine passes it.
                if unrefereed and related.result == "consistent" and name != "asking twice":
                    finding = finding._replace(result="consistent")
        return finding

    def _with_patience(self, probe: Probe, seconds: float) -> Finding:
        limits, self.limits = self.limits, replace(self.limits, timeout=seconds)
        finding = self.examine(probe, relations=False)
        self.limits = limits
        return finding

    def _magnify(self, imprecise: Finding) -> Finding:
        """A miss that rounding could explain may be plainly wrong on a part of the tree."""
        worst = imprecise

        def still_misses(tree: FaultTree) -> bool:
            nonlocal worst
            if worst.result != "imprecise" or not fits(tree, self.scope):
                return False
            again = self.examine(Probe(tree, None, imprecise.layout), relations=False)
            worst = again if again.result == "wrong" else worst
            return again.result in ("wrong", "imprecise")

        shrink(imprecise.tree, still_misses, _MAGNIFYING_SECONDS)
        return worst

    def minimise(
        self, finding: Finding, seconds: float, allowed: Callable[[FaultTree], bool] = bool
    ) -> Finding:
        """Shrink in the engine's running process, for speed, and confirm in a new one."""
        if finding.layout:
            finding = self._again(finding._replace(layout=""), finding.tree) or finding
        smallest, remarks = self._shrink(finding, seconds, allowed), []
        self._fresh = True
        if smallest.result != "timeout" and self._again(smallest, smallest.tree) is None:
            if self._again(finding, finding.tree) is None:
                remarks.append(_UNREPEATABLE)
            else:
                smallest = self._shrink(finding, seconds, allowed)
        self._fresh = False
        smallest = self.judge.explained(smallest)
        return smallest._replace(remarks=(*smallest.remarks, *remarks))

    def _shrink(
        self, finding: Finding, seconds: float, allowed: Callable[[FaultTree], bool]
    ) -> Finding:
        smallest = finding

        def still_fails(tree: FaultTree) -> bool:
            nonlocal smallest
            again = self._again(smallest, tree) if allowed(tree) else None
            smallest = again or smallest
            return again is not None

        shrink(finding.tree, still_fails, seconds)
        return smallest

    def _again(self, finding: Finding, tree: FaultTree) -> Finding | None:
        if not fits(tree, self.scope):
            return None
        self._layout = finding.layout
        if finding.result != "inconsistent":
            again = self.judge.examine(Probe(tree))._replace(layout=finding.layout)
            return again if fail_alike(again, finding) else None
        # Once the tree is small enough for the referee, the failure becomes a wrong answer.
        relation = next(name for name in RELATIONS if finding.detail.startswith(name))
        again = self.judge.relate(tree, relation, self.scope)._replace(layout=finding.layout)
        return again if again.result in ("inconsistent", "wrong") else None
