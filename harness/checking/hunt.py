"""The search: every kind of tree in turn, until something fails or the budget is spent."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from heapq import heappop, heappush
from time import monotonic

from ...generators.portfolio import SMALL_SHAPES, Probe, Source
from ...model.tree import FaultTree, is_dynamic
from .examiner import Finding
from .trial import Trial

ANSWERED = ("right", "consistent", "imprecise", "unchecked", "missed", "wrong", "inconsistent")

_LARGE_KIND_SHARE = 0.5  # of the time that a small kind gets
_SMALL_SHAPES_SHARE = 3.0
_SMALL_EVENTS, _SMALL_NODES = 10, 40  # even enumeration answers these at once
_HANG_FACTOR = 3
_HOPELESS = {"timeout": 1, "out-of-memory": 2, "crash": 12}


class Hunt:
    def __init__(self, trial: Trial, strict: bool) -> None:
        self.trial, self.strict = trial, strict
        self.tallies: dict[str, Counter[str]] = {}
        self.totals: Counter[str] = Counter()
        self.examples: dict[str, Finding] = {}  # the smallest tree with each result
        self.failure: Finding | None = None
        self.failed_kind = ""
        self.found_at = 0.0
        self.expected_misses = 0.0
        self.shapes_done = 0  # every shape of up to this many nodes has been tried
        self._settled = False
        self._started = monotonic()

    @property
    def answered(self) -> int:
        return sum(self.totals[result] for result in ANSWERED)

    def replay(self, kind: str, trees: Iterable[FaultTree]) -> None:
        for tree in trees:
            if not self._settled:
                self._try(kind, Probe(tree), relations=True)

    def search(
        self, sources: list[Source], budget: float, cases: float, advance: Callable[[float], None]
    ) -> None:
        """After one tree of each kind, the kind that has had the least time goes next.

        With a number of cases to try, turns are counted instead, which makes the run repeatable.
        """
        for source in sources:
            self.tallies.setdefault(source.kind.name, Counter())
        queue = [(0.0, place) for place in range(len(sources))]
        started, last_case = monotonic(), self.totals.total() + cases
        while queue and not self._settled and self.totals.total() < last_case:
            now = monotonic()
            # A failure that is not a wrong answer waits a while for one that is.
            if now - started >= (budget / 2 if self.failure and self.answered else budget):
                break
            advance(max((now - started) / budget, 1 - (last_case - self.totals.total()) / cases))
            spent, place = heappop(queue)
            source = sources[place]
            if self._draw_from(source):
                by_turns = 25.0 if source.kind.large else 1.0
                cost = monotonic() - now if cases == float("inf") else by_turns
                heappush(queue, (spent + cost / _share(source), place))

    def _draw_from(self, source: Source) -> bool:
        probe = source.next()
        if source.kind.name == SMALL_SHAPES:
            self.shapes_done = len(probe.tree) - 1 if probe else self.shapes_done + 1
        if probe is None:
            return False
        finding = self._try(source.kind.name, probe, source.kind.related)
        if source.kind.large and finding.result in ("timeout", "out-of-memory", "crash"):
            source.max_nodes = len(probe.tree) // 3
        return True

    def _try(self, kind: str, probe: Probe, relations: bool) -> Finding:
        finding = self.trial.examine(probe, relations)
        small = len(finding.tree.events) <= _SMALL_EVENTS and len(finding.tree) <= _SMALL_NODES
        small = small and not is_dynamic(finding.tree)  # whose states are many, however small
        if finding.result == "timeout" and small:
            finding = self._with_patience(probe, relations)
        result = finding.result
        self.tallies.setdefault(kind, Counter())[result] += 1
        self.totals[result] += 1
        if result not in self.examples or len(finding.tree) < len(self.examples[result].tree):
            self.examples[result] = finding
        if finding.given and finding.given.kind in ("estimate", "approximate"):
            self.expected_misses += 1 - (finding.given.confidence or 0.95)

        wrong = result in ("wrong", "inconsistent") or (result == "imprecise" and self.strict)
        stuck = small and result in ("timeout", "out-of-memory")
        if wrong or (self.failure is None and (stuck or result == "crash")):
            self.failure, self.failed_kind = finding, kind
            self.found_at = monotonic() - self._started
        if self.answered:
            self._settled = wrong or (
                self.failure is not None and len(self.failure.tree) <= _SMALL_NODES
            )
        else:
            self._settled = small and any(self.totals[key] >= n for key, n in _HOPELESS.items())
        return finding

    def _with_patience(self, probe: Probe, relations: bool) -> Finding:
        """A busy machine or a slow start must not pass for a hang."""
        limits = self.trial.limits
        self.trial.limits = replace(limits, timeout=_HANG_FACTOR * limits.timeout)
        finding = self.trial.examine(probe, relations)
        self.trial.limits = limits
        return finding


def _share(source: Source) -> float:
    if source.kind.name == SMALL_SHAPES:
        return _SMALL_SHAPES_SHARE
    return _LARGE_KIND_SHARE if source.kind.large else 1.0
