"""Regression testing between two result folders, whose trees are matched by content."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.formats.text import PathLike
from ..comparator import Criteria, RunVerdict, conflict, show
from ..console import duration, plural
from ..folders.provenance import describe_machine
from ..folders.records import RunRecord, TreeRecord
from ..folders.results import Results, criteria_for, judged_answer, read_results
from .slowdown import Ratio, outliers, pace_correction, ratio_on_slowest_quarter, typical_ratio
from .timings import seconds_of

DEFAULT_THRESHOLD = 1.3
_ACROSS_MACHINES = 1.5
_NEAR_THE_LIMIT = 3


@dataclass(frozen=True, slots=True)
class Change:
    kind: str
    """One of "changed value", "new failure", "slowdown" or "fixed"."""
    engine: str
    tree: str | None
    """None if it concerns the engine's trees together."""
    message: str


class Speed(NamedTuple):
    engine: str
    runs: int
    ratio: Ratio


@dataclass(frozen=True, slots=True, repr=False)
class Diff:
    """`str()` gives the summary in Markdown."""

    regressions: tuple[Change, ...]
    fixes: tuple[Change, ...]
    warnings: tuple[str, ...]
    trees: int
    """How many were compared."""
    _speeds: tuple[Speed, ...]

    @property
    def exit_status(self) -> int:
        """0: no regression. 1: a regression. 3: nothing in common."""
        return 1 if self.regressions else 0 if self.trees else 3

    def __str__(self) -> str:
        from ..reporting.diff import diff_markdown

        return diff_markdown(self, self._speeds)


class _Side(NamedTuple):
    """An engine's runs on one tree in one folder."""

    results: Results
    record: TreeRecord
    runs: list[tuple[RunRecord, RunVerdict]]

    @property
    def seconds(self) -> list[float]:
        return [seconds_of(run, verdict, solver_only=False) for run, verdict in self.runs]

    @property
    def limit(self) -> float:
        return self.results.manifest.settings.timeout

    @property
    def failure(self) -> str | None:
        """How it failed, unless that was by time alone."""
        strict = self.results.manifest.settings.strict
        for run, verdict in self.runs:
            outcome = run.outcome
            if outcome.answer and verdict in ("wrong", *["imprecise"] * strict):
                return f"{verdict}: {show(outcome.answer)}"
            if outcome.status not in ("ok", "timeout"):
                return f"{outcome.status}: {outcome.message}"
        return None

    def all_are(self, verdict: RunVerdict) -> bool:
        return all(its == verdict for _, its in self.runs)


def diff(old: PathLike, new: PathLike, *, threshold: float = DEFAULT_THRESHOLD) -> Diff:
    """What `ftbench diff` does. A slowdown must surely exceed `threshold`, new time over old."""
    if not threshold >= 1:
        raise InputError(f"the threshold is a ratio of times, from 1, not {threshold}")
    before, after = read_results(Path(old)), read_results(Path(new))
    olds, news = _sides(before), _sides(after)
    common = [key for key in news if key in olds]
    changes: list[Change] = []
    timed: dict[str, list[_Times]] = defaultdict(list)
    pythons = {results.manifest.provenance["versions"]["python"] for results in (before, after)}
    for key in common:
        changes += _outcome_changes(key[0], olds[key], news[key])
        timed[key[0]] += _paired_times(olds[key], news[key], paced=len(pythons) == 1)
    changes += _newly_unreadable(before, after)
    if not _same_machine(before, after):
        threshold *= _ACROSS_MACHINES
    judged = [_judge_times(engine, times, threshold) for engine, times in timed.items() if times]
    speeds = [speed for speed, _ in judged]
    changes += [change for _, slowdowns in judged for change in slowdowns]
    return Diff(
        tuple(change for change in changes if change.kind != "fixed"),
        tuple(change for change in changes if change.kind == "fixed"),
        tuple(_warnings(before, after, len(olds) - len(common), speeds)),
        len({digest for _, digest in common}),
        tuple(speeds),
    )


def _sides(results: Results) -> dict[tuple[str, str | None], _Side]:
    sides: dict[tuple[str, str | None], _Side] = {}
    for tree in results.trees:
        for run, verdict in tree.runs:
            if not run.referee:
                key = run.engine, tree.record.digest
                sides.setdefault(key, _Side(results, tree.record, [])).runs.append((run, verdict))
    return sides


def _outcome_changes(engine: str, old: _Side, new: _Side) -> Iterator[Change]:
    tree, took = new.record.name, max(old.seconds)
    if old.failure and not new.failure and math.isfinite(max(new.seconds)):
        was_wrong = any(verdict == "wrong" for _, verdict in old.runs)
        if not was_wrong or new.all_are("right") or new.all_are("agrees"):
            yield Change("fixed", engine, tree, f"was {old.failure}")
            return
    if (values := _changed_values(old, new)) and not new.all_are("right"):
        yield Change(
            "changed value", engine, tree, values + ", which is wrong" * new.all_are("wrong")
        )
    elif new.failure and not old.failure:
        if math.isfinite(took) or new.failure.startswith(("wrong", "error")):
            yield Change("new failure", engine, tree, new.failure)
    elif values:
        yield Change("fixed", engine, tree, f"{values}, which is right")
    elif not new.failure and math.isinf(min(new.seconds)) and took * _NEAR_THE_LIMIT < new.limit:
        message = f"took {duration(took)}, now times out at {duration(new.limit)}"
        yield Change("new failure", engine, tree, message)


def _changed_values(old: _Side, new: _Side) -> str | None:
    """Each side's answers in turn, judged by the looser of the two studies' criteria."""
    first, second = (
        criteria_for(side.results.manifest, side.record, len(side.results.trees))
        for side in (old, new)
    )
    criteria = Criteria(
        max(first.tolerance, second.tolerance), min(first.risk, second.risk), first.nodes
    )
    answers = (
        {answer for run, _ in side.runs if (answer := judged_answer(side.results.manifest, run))}
        for side in (old, new)
    )
    for was, now in product(*answers):
        if show(was) != show(now) and conflict(was, now, criteria):
            return f"was {show(was)}, now {show(now)}"
    return None


class _Times(NamedTuple):
    tree: str
    old: float
    new: float


def _paired_times(old: _Side, new: _Side, paced: bool) -> Iterator[_Times]:
    """A timeout enters at the lower limit, which can only understate the change."""
    if old.failure or new.failure:
        return
    limit = min(old.limit, new.limit)
    for (first, _), (second, _) in zip(old.runs, new.runs, strict=False):
        was, now = (run.outcome.seconds or math.inf for run in (first, second))
        if paced:
            now *= pace_correction(first.outcome, second.outcome)
        if min(was, now) < limit:
            yield _Times(new.record.name, min(was, limit), min(now, limit))


def _judge_times(engine: str, times: list[_Times], threshold: float) -> tuple[Speed, list[Change]]:
    was, now = np.array([pair[1:] for pair in times]).T
    speed = Speed(engine, len(times), typical_ratio(was, now))
    groups = {"overall": speed.ratio, "on its slowest quarter": ratio_on_slowest_quarter(was, now)}
    for where, ratio in groups.items():
        if ratio and ratio.low > threshold:
            message = "{:.2f} times the time {where} (99 % interval {:.2f} to {:.2f})"
            return speed, [Change("slowdown", engine, None, message.format(*ratio, where=where))]
    alone = (times[place] for place in outliers(was, now, threshold))
    return speed, [
        Change("slowdown", engine, tree, f"took {duration(old)}, now {duration(new)}")
        for tree, old, new in alone
    ]


def _newly_unreadable(before: Results, after: Results) -> list[Change]:
    readable = {tree.record.name for tree in before.trees}
    unread = [record for record in after.invalid if record.name in readable]
    return [Change("new failure", "", record.name, record.problem) for record in unread]


def _same_machine(before: Results, after: Results) -> bool:
    return bool(before.manifest.provenance["machine"] == after.manifest.provenance["machine"])


def _warnings(before: Results, after: Results, lost: int, speeds: list[Speed]) -> Iterator[str]:
    if not _same_machine(before, after):
        was, now = (describe_machine(results.manifest.provenance) for results in (before, after))
        yield (
            f"The machines differ: {was}, then {now}. Times compare only roughly, "
            f"so a slowdown must be {_ACROSS_MACHINES} times larger to count."
        )
    for key in ("timeout", "memory", "jobs"):
        was, now = (getattr(results.manifest.settings, key) for results in (before, after))
        if was != now:
            yield f"The setting {key} was {was}, and is now {now}."
    if gone := [engine for engine in before.engines if engine not in after.engines]:
        yield f"Engines are matched by name, and the new folder has no {', '.join(gone)}."
    elif lost:
        yield f"The new folder lacks {plural(lost, 'run')} that the old one has."
    if vague := [speed.engine for speed in speeds if speed.ratio.high > 2.5 * speed.ratio.low]:
        yield f"Too few runs to be sure of a doubling in {', '.join(vague)}: use more --repeat."
