"""The search: every kind of tree in turn, inside the engine's reach, until there is a verdict."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from ...generators.portfolio import SMALL_SHAPES, Probe, Source
from ...model.tree import is_dynamic
from ..judging.one_answer import Finding
from .engine_under_test import EngineUnderTest
from .evidence import Evidence
from .failures import Failures

_LARGE_KIND_SHARE = 0.5  # of the time that a small kind gets
_SMALL_SHAPES_SHARE = 3.0
_TINY_EVENTS, _TINY_NODES = 4, 12  # no method is slow on these, so a timeout is a hang
_HANG_FACTOR = 3
_HOPELESS = {"timeout": 1, "out-of-memory": 2, "crash": 12}
_FIRST_SIZE = 16
# What a tree may take beyond the engine's least time, as a share of the limit, and the factor by
# which the next tree of its kind may then be larger.
_GROWTH = ((0.004, 2.5), (0.03, 1.5), (0.15, 1.1))
# An engine that is quick on this many nodes is not exponential in them, and can take larger steps.
_LARGE, _GROWTH_WHEN_LARGE = 400, ((0.03, 2.5), (0.15, 1.1))
_CLIMBING_PRICE = 0.5  # of its time, for a tree that extends the reach: faults of size lie beyond
_MOST_LOST = 0.15  # of the time, in timeouts; beyond it no kind grows
_AFTER_A_FAILURE = 300  # cases
_IN_VAIN = 2000  # cases, after which what is still missing will stay so
_MOST_MAGNIFIED = 4


class Stint(NamedTuple):
    """A hunt lasts `least` seconds, and goes on for missing evidence up to `most`."""

    least: float
    most: float
    cases: float = math.inf
    start_up: float = 0.0  # that the first call may take, after which the time limit allows for it


class Search:
    def __init__(self, tested: EngineUnderTest, evidence: Evidence, failures: Failures) -> None:
        self.tested, self.evidence, self.failures = tested, evidence, failures
        self.tallies: dict[str, Counter[str]] = {}
        self.totals: Counter[str] = Counter()
        self.examples: dict[str, Finding] = {}  # the smallest tree with each result
        self.expected_misses = 0.0
        self.shapes_done = 0  # every shape of up to this many nodes has been tried
        self.largest = 0  # of the trees that were confirmed
        self.found_at: float | None = None
        self.answered = 0
        self._started, self._shrinking, self._lost = monotonic(), 0.0, 0.0
        self._quickest = math.inf
        self._last_news = self._magnified = 0
        self._unjudged: list[tuple[Finding, str]] = []  # of an engine that has yet to answer

    @property
    def seconds(self) -> float:
        """Without the shrinking of new failures."""
        return monotonic() - self._started - self._shrinking

    def replay(self, kind: str, probes: Iterable[Probe], known: Path | None = None) -> bool:
        """Whether it fails on one of them. They show one tree, so the first failure is enough."""
        for probe in probes:
            finding = self._examined(probe, relations=True)
            fails = self._is_failure(finding)
            if fails and known:
                self.failures.accept(finding, known)
            self._record(kind, finding, at_once=True)
            if fails:
                return True
        return False

    def run(self, sources: list[Source], stint: Stint, advance: Callable[[float], None]) -> None:
        """The kind that has had the least time goes next, but first those that lack evidence.

        With a number of cases to try, sizes are counted instead, which makes the run repeatable.
        """
        spent = dict.fromkeys(sources, 0.0)
        for source in sources:
            self.tallies.setdefault(source.kind.name, Counter())
            if source.kind.large:
                source.max_nodes = min(source.max_nodes, _FIRST_SIZE)
        first, start_up, lacking = self.totals.total(), stint.start_up, {""}
        while spent and not self._is_over(stint, self.totals.total() - first):
            lacking = lacking and self.evidence.hoped_for_kinds()
            source = min(spent, key=lambda its: (its.kind.name not in lacking, spent[its]))
            done = self.seconds / (
                stint.most if lacking and self.seconds > stint.least else stint.least
            )
            advance(max(done, (self.totals.total() - first) / stint.cases))
            began, probe = self.seconds, source.next()
            if source.kind.name == SMALL_SHAPES:
                self.shapes_done = len(probe.tree) - 1 if probe else self.shapes_done + 1
            if probe is None:
                if not self._make_room(source):
                    self.evidence.excuse(source.kind.name)
                    del spent[source]
                continue
            finding = self._timed_start(probe, start_up) if start_up else None
            finding, start_up = finding or self._examined(probe, source.kind.related), 0
            reach = source.max_nodes
            self._learn(source, finding)
            self._record(source.kind.name, finding, at_once=False)
            cost = self.seconds - began if math.isinf(stint.cases) else 1 + len(probe.tree) / 100
            price = _CLIMBING_PRICE if source.kind.large and source.max_nodes > reach else 1
            spent[source] += price * cost / _share(source)

    def _is_over(self, stint: Stint, cases: int) -> bool:
        if not self.answered and any(self.totals[key] >= n for key, n in _HOPELESS.items()):
            return True
        if cases >= stint.cases or self.seconds >= stint.most or self.failures.are_enough:
            return True
        if self.failures.new:
            return (
                self.seconds >= stint.least
                or self.totals.total() > self._last_news + _AFTER_A_FAILURE
            )
        return self.seconds >= stint.least and (cases > _IN_VAIN or not self.evidence.hoped_for)

    def _timed_start(self, probe: Probe, patience: float) -> Finding:
        finding = self.tested.with_patience(probe, patience)
        limits = self.tested.limits
        self.tested.limits = replace(limits, timeout=limits.timeout + 2 * self.tested.seconds)
        return finding

    def _examined(self, probe: Probe, relations: bool) -> Finding:
        finding = self.tested.examine(probe, relations)
        if finding.result == "timeout" and _is_tiny(finding):  # a busy machine is no hang
            again = Probe(finding.tree, None, finding.layout)
            finding = self.tested.with_patience(again, _HANG_FACTOR * self.tested.limits.timeout)
        if finding.result == "imprecise" and self._is_worth_magnifying(finding):
            self._magnified += 1
            finding = self.tested.magnified(finding)
        return finding

    def _is_worth_magnifying(self, finding: Finding) -> bool:
        assert finding.given
        all_lost = not finding.given.value
        return not self.tested.standards.strict and self._magnified < (
            _MOST_MAGNIFIED if all_lost else 1
        )

    def _make_room(self, source: Source) -> bool:
        """For a large kind that has no tree as small as its first."""
        most = self.tested.scope.max_nodes
        if not source.kind.large or self.tallies[source.kind.name] or source.max_nodes >= most:
            return False
        source.max_nodes = min(2 * source.max_nodes, most)
        return True

    def _learn(self, source: Source, finding: Finding) -> None:
        """A kind's trees grow while the engine is quick on them, and never again once it is not."""
        size, limit = len(finding.tree), self.tested.limits.timeout
        if finding.result in ("timeout", "out-of-memory") or (
            finding.result == "crash" and source.kind.large
        ):
            self._lost += limit * (finding.result == "timeout")
            source.max_nodes = source.ceiling = size * 2 // 3 if source.kind.large else size - 1
        elif finding.given:
            self._quickest = min(self._quickest, self.tested.seconds)
            share = (self.tested.seconds - 1.5 * self._quickest) / limit
            steps = _GROWTH if size < _LARGE else _GROWTH_WHEN_LARGE
            growth = next((factor for most, factor in steps if share < most), None)
            if growth is None and source.kind.large:
                source.max_nodes = source.ceiling = min(size, source.max_nodes)
            elif growth and self._lost <= _MOST_LOST * self.seconds:
                source.max_nodes = min(
                    max(source.max_nodes, int(growth * size) + 2), source.ceiling
                )

    def _is_failure(self, finding: Finding) -> bool:
        stuck = finding.result in ("timeout", "out-of-memory") and _is_tiny(finding)
        return stuck or self.tested.standards.fails(finding)

    def _record(self, kind: str, finding: Finding, at_once: bool) -> None:
        self.answered += finding.given is not None
        if self._is_failure(finding):
            self._unjudged.append((finding, kind))
        # An engine that never answers is more likely ill set up than at fault.
        while self._unjudged and (self.answered or at_once):
            if self._is_known(*(last := self._unjudged.pop(0))) and last[0] is finding:
                finding = finding._replace(result="known")
        result = finding.result
        self.tallies.setdefault(kind, Counter())[result] += 1
        self.totals[result] += 1
        self.evidence.record(kind, finding)
        if result in ("right", "consistent"):
            self.largest = max(self.largest, len(finding.tree))
        if result not in self.examples or len(finding.tree) < len(self.examples[result].tree):
            self.examples[result] = finding
        if finding.given and finding.given.kind in ("estimate", "approximate"):
            self.expected_misses += 1 - (finding.given.confidence or 0.95)

    def _is_known(self, finding: Finding, kind: str) -> bool:
        before, began, at = len(self.failures.all), monotonic(), self.seconds
        failure = self.failures.meet(finding, kind)
        if len(self.failures.all) > before:
            self._shrinking += monotonic() - began
            self._last_news = self.totals.total()
            self.found_at = at if self.found_at is None else self.found_at
        return bool(failure and failure.known)


def _is_tiny(finding: Finding) -> bool:
    """A dynamic tree has many states, however small it is."""
    tree = finding.tree
    return len(tree.events) <= _TINY_EVENTS and len(tree) <= _TINY_NODES and not is_dynamic(tree)


def _share(source: Source) -> float:
    if source.kind.name == SMALL_SHAPES:
        return _SMALL_SHAPES_SHARE
    return _LARGE_KIND_SHARE if source.kind.large else 1.0
