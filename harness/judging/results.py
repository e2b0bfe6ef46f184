"""A study's records, with the verdicts that follow from them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ...engines.contract import Answer
from ...engines.core.bridge import SIMPLIFIED
from ...engines.questions.verdicts import Verdict
from ...engines.spelling import parsed
from ...engines.tuned.pruning import PRUNING
from ...model.support.bulk import without_collection
from ..folders import store
from ..folders.disturbance import busy_runs, is_disturbed, standing, usual_yardstick
from ..folders.records import Manifest, RunRecord, TreeRecord
from .comparator import FALSE_ALARM_BUDGET, KNOWN, Comparison, Criteria, Entry, compare, conflict
from .corroboration import corroborated

_LINEAGES_OF_AUTO = (SIMPLIFIED, "markov")


class SecondAsking(NamedTuple):
    first: RunRecord
    second: RunRecord
    recurred: bool


class JudgedTree(NamedTuple):
    record: TreeRecord
    runs: tuple[tuple[RunRecord, Verdict], ...]
    entries: tuple[Entry, ...]
    comparison: Comparison
    asked_again: tuple[SecondAsking, ...] = ()

    def recurred(self, run: RunRecord) -> bool | None:
        """Whether a new process gave that answer too; None if none was asked."""
        return next((again.recurred for again in self.asked_again if again.first is run), None)


@dataclass(frozen=True, slots=True, repr=False)
class Results:
    """A study as it stands in its folder. Verdicts are derived on reading, never stored."""

    folder: Path
    manifest: Manifest
    trees: tuple[JudgedTree, ...]
    invalid: tuple[TreeRecord, ...]
    finished: bool
    busy: int = 0
    """How many timings a busy machine distorted, if trying them again did not help."""
    yardstick: float = 0.0
    """Its usual seconds in this study."""
    parts: tuple[Results, ...] = ()
    """The studies that it joins, if it is not one folder's."""
    floors: tuple[JudgedTree, ...] = ()
    """A sweep's unshared trees. They are no part of `trees`, unless an answer is in doubt."""

    def is_disturbed(self, run: RunRecord) -> bool:
        """Whether a busy machine distorted its time."""
        return is_disturbed(run, self.yardstick)

    @property
    def engines(self) -> list[str]:
        return [info.name for info in self.manifest.engines]

    @property
    def verdicts(self) -> Counter[str]:
        """How many trees got each verdict."""
        return Counter(tree.comparison.verdict for tree in self.trees)

    @property
    def exit_status(self) -> int:
        """0: agreement. 1: a wrong answer or disagreement. 2: a bad file. 3: nothing checked."""
        counts = self.verdicts
        strictly = self.manifest.settings.strict and counts["imprecise"]
        if counts["wrong"] or counts["disagreement"] or strictly:
            return 1
        if self.invalid:
            return 2
        return 0 if (counts["agreed"] or counts["imprecise"]) and not broken_engines(self) else 3

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {dict(self.verdicts)}>"


def planned_runs(results: Results) -> list[RunRecord]:
    """All but those of the referees that were called in."""
    return [run for tree in results.trees for run, _ in tree.runs if not run.referee]


def broken_engines(results: Results) -> list[str]:
    """Those that crashed, and gave no answer on any tree."""
    runs = planned_runs(results)
    answered = {run.engine for run in runs if run.outcome.answer is not None}
    return sorted({run.engine for run in runs if run.outcome.status == "error"} - answered)


@without_collection()
def read_results(folder: Path) -> Results:
    manifest, records = store.read_manifest(folder), store.read_trees(folder)
    runs = defaultdict(list)
    for run in (stored := store.read_runs(folder)):
        runs[run.tree].append(run)
    trees = tuple(
        judge_tree(manifest, record, runs[record.number], len(records))
        for record in records
        if not record.problem
    )
    invalid = tuple(record for record in records if record.problem)
    planned = len(manifest.engines) * manifest.settings.repeat
    # A copied folder may lack the marker of being finished. Having every planned run shows it too.
    whole = bool(records) and all(
        sum(not run.referee for run, _ in tree.runs) >= planned for tree in trees
    )
    finished = whole or (folder / store.FINISHED).exists()
    return Results(
        folder,
        manifest,
        tuple(tree for tree in trees if not _is_plain_floor(tree)),
        invalid,
        finished,
        busy_runs(stored),
        usual_yardstick(stored),
        floors=tuple(tree for tree in trees if tree.record.is_floor),
    )


def _is_plain_floor(tree: JudgedTree) -> bool:
    return tree.record.is_floor and tree.comparison.verdict not in ("wrong", "disagreement")


def criteria_for(manifest: Manifest, record: TreeRecord, trees: int) -> Criteria:
    """The budget is split over all the runs planned, so a verdict never depends on progress."""
    planned = trees * len(manifest.engines) * manifest.settings.repeat
    return Criteria(
        manifest.settings.tolerance,
        FALSE_ALARM_BUDGET / planned,
        record.nodes or 1,
        manifest.settings.ask,
    )


def judged_answer(manifest: Manifest, run: RunRecord) -> Answer | None:
    """The run's answer, with the study's precision if it is a user's and declares none."""
    answer, precision = run.outcome.answer, manifest.settings.precision
    if answer is None or answer.precision or not precision:
        return answer
    users = any(info.name == run.engine and not info.built_in for info in manifest.engines)
    return replace(answer, precision=precision) if users else answer


def judge_tree(
    manifest: Manifest, record: TreeRecord, runs: Sequence[RunRecord], trees: int
) -> JudgedTree:
    infos = {info.name: info for info in manifest.engines}
    place = {name: position for position, name in enumerate(infos)}
    second_runs = {run.key: run for run in runs if run.again}
    runs = standing(run for run in runs if not run.again)
    runs = sorted(runs, key=lambda run: (place.get(run.engine, len(place)), run.repeat))
    entries, witnesses = [], []
    for run in runs:
        if (answer := judged_answer(manifest, run)) is not None:
            info = infos.get(run.engine)
            # A referee that is not in the plan is one of ours.
            lineage = info.family if info else parsed(run.engine).method
            is_ours = info is None or info.built_in
            lineages = frozenset(answer.via or [lineage])
            entries.append(Entry(run.engine, lineages, answer, is_ours and PRUNING in lineages))
            if is_ours:
                witnesses.append(entries[-1])
    if (known := record.known_value) is not None:
        # A value that only `auto` gave can convict others, but cannot confirm the same methods.
        kin = _LINEAGES_OF_AUTO if len(record.expected_by) == 1 else ()
        name = "the expected value" + (", by one method alone," if kin else "")
        entries.append(Entry(name, frozenset([KNOWN, *kin]), known))
    criteria = criteria_for(manifest, record, trees)
    comparison = compare(entries, criteria)
    is_open = record.dynamic and comparison.evidence is None and "disputed" in comparison.verdicts
    if is_open and (evidence := corroborated(witnesses, entries, criteria)):
        entries.append(evidence)
        comparison = compare(entries, criteria)
    verdicts = iter(comparison.verdicts)
    judged = [(run, "unchecked" if run.outcome.answer is None else next(verdicts)) for run in runs]
    asked_again = tuple(
        SecondAsking(run, second, _recurs(manifest, run, second, verdict, criteria))
        for run, verdict in judged
        if verdict in ("wrong", "disputed", "imprecise") and (second := second_runs.get(run.key))
    )
    return JudgedTree(record, tuple(judged), tuple(entries), comparison, asked_again)


def _recurs(
    manifest: Manifest, first: RunRecord, second: RunRecord, verdict: Verdict, criteria: Criteria
) -> bool:
    was, now = judged_answer(manifest, first), judged_answer(manifest, second)
    if was is None or now is None:
        return False
    # As text, so that NaN equals itself.
    before, after = (repr((one.census or one.value, one.low, one.high)) for one in (was, now))
    if before == after:
        return True
    return verdict != "imprecise" and not conflict(was, now, criteria)
