"""An engine on trial: its process, its examiner, and turning a failure into a counterexample."""

from dataclasses import replace

from ...generators.portfolio import Probe, fits
from ...generators.portfolio.sketch import Scope
from ...model.tree import FaultTree, is_dynamic
from ..running.outcome import Limits, Outcome
from ..running.runner import Runner
from .counterexample import Counterexample, counterexample
from .examiner import Examiner, Finding
from .relations import RELATIONS
from .shrinker import shrink

THOROUGH_STEPS = 1_000_000
_UNREPEATABLE = (
    "It did not happen again in a new process: the engine's answers depend on its earlier calls, "
    "or on chance."
)


class Trial:
    def __init__(
        self, runner: Runner, scope: Scope, limits: Limits, tolerance: float, precision: float
    ) -> None:
        self.runner, self.scope, self.limits = runner, scope, limits
        self.examiner = Examiner(
            self._run,
            tolerance,
            0.0 if runner.info.built_in else precision,
            family=runner.info.family,
        )
        self._fresh = False

    def _run(self, tree: FaultTree) -> Outcome:
        return self.runner.run(tree, self.limits, fresh=self._fresh, timed=False)

    def examine(self, probe: Probe, relations: bool) -> Finding:
        """The relations are checked on request, and wherever no referee could judge the answer."""
        finding = self.examiner.examine(probe)
        if is_dynamic(probe.tree):  # the relations are laws of static trees
            return finding
        unrefereed = finding.result == "unchecked" and finding.expected is None
        if unrefereed or (relations and finding.result == "right"):
            for name in RELATIONS:
                related = self.examiner.relate(probe.tree, name, self.scope)
                if related.result in ("wrong", "inconsistent", "crash", "timeout", "out-of-memory"):
                    return related
                # Any engine that is merely deterministic passes the first.
                if unrefereed and related.result == "consistent" and name != "asking twice":
                    finding = finding._replace(result="consistent")
        return finding

    def minimise(self, finding: Finding, seconds: float) -> Counterexample:
        """Shrink in the engine's running process, for speed, and confirm in a new one."""
        smallest, remark = self._shrink(finding, seconds), ""
        self._fresh = True
        if smallest.result != "timeout" and self._again(smallest, smallest.tree) is None:
            if self._again(finding, finding.tree) is None:
                remark = _UNREPEATABLE
            else:
                smallest = self._shrink(finding, seconds)
        self._fresh = False
        if smallest.given is None:
            truth = self.examiner.referee(smallest.tree)
            return replace(counterexample(smallest, len(finding.tree), remark), expected=truth)
        return counterexample(smallest, len(finding.tree), remark)

    def _shrink(self, finding: Finding, seconds: float) -> Finding:
        smallest = finding

        def still_fails(tree: FaultTree) -> bool:
            nonlocal smallest
            again = self._again(smallest, tree)
            smallest = again or smallest
            return again is not None

        shrink(finding.tree, still_fails, seconds)
        return smallest

    def _again(self, finding: Finding, tree: FaultTree) -> Finding | None:
        if not fits(tree, self.scope):
            return None
        if finding.result != "inconsistent":
            again = self.examiner.examine(Probe(tree))
            return again if again.signature == finding.signature else None
        # Once the tree is small enough for the referee, the failure becomes a wrong answer.
        relation = next(name for name in RELATIONS if finding.detail.startswith(name))
        again = self.examiner.relate(tree, relation, self.scope)
        return again if again.result in ("inconsistent", "wrong") else None
