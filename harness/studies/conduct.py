"""From a plan to a result folder: start or resume, run what is missing, settle disagreements."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

from ...engines.registry import EngineLike, name_of
from ...engines.tables.elimination import width
from ...model.errors import InputError
from ...model.structure import analyse_sharing
from ...model.tree import digest, graph_of
from ..console import plural, progress, warn
from ..running.identity import REFEREE
from . import store
from .cases import Case, PathLike
from .execution import Executor, Task
from .provenance import provenance
from .records import Manifest, RunRecord, Settings, TreeRecord
from .results import JudgedTree, Results, judge_tree, read_results
from .resume import default_folder, require_same_study


class Plan(NamedTuple):
    kind: str
    cases: Sequence[Case]
    engines: Sequence[EngineLike]
    settings: Settings


def conduct(plan: Plan, out: PathLike | None, show: bool) -> Results:
    names = [name_of(engine) for engine in plan.engines]
    if len(set(names)) < len(names) or not names:
        raise InputError(f"a study needs engines with distinct names, not {names}")
    with closing(Executor(plan.settings.jobs)) as executor:
        infos = executor.load(plan.engines)
        with progress("Analysing trees", len(plan.cases), show) as advance:
            records = []
            for number, case in enumerate(plan.cases):
                records.append(_record(number, case))
                advance(number)
        content = repr([(record.digest, record.known_value) for record in records])
        fingerprint = hashlib.sha256(content.encode()).hexdigest()[:16]
        manifest = Manifest(plan.kind, plan.settings, tuple(infos), fingerprint, provenance())
        folder = default_folder(manifest) if out is None else Path(out)
        with store.locked(folder):
            if store.is_result_folder(folder):
                require_same_study(folder, manifest)
            else:
                store.write_manifest(folder, manifest)
            if not (folder / store.TREES).exists():
                store.write_trees(folder, plan.cases, records)
            with store.appending_runs(folder) as append:
                study = _Study(plan, manifest, records, store.read_runs(folder), append)
                if show and (folder / store.FINISHED).exists():
                    warn(
                        f"{folder} is complete, so nothing is run again; use a new --out for that."
                    )
                elif show and study.done:
                    warn(f"Resuming {folder}, which has {plural(study.done, 'run')}.")
                study.run_missing(executor, show)
                study.call_referee(executor, show)
            store.write_atomically(folder / store.FINISHED, "")
    return read_results(folder)


def _record(number: int, case: Case) -> TreeRecord:
    if case.tree is None:
        return TreeRecord(number, case.name, case.origin, case.problem)
    sharing = analyse_sharing(graph_of(case.tree).inputs)
    return TreeRecord(
        number,
        case.name,
        case.origin,
        digest=digest(case.tree),
        nodes=len(case.tree),
        multiparent=len(sharing.shared),
        c=sharing.c,
        width=width(case.tree),
        expected=None if case.expected is None else case.expected.value,
        expected_precision=None if case.expected is None else case.expected.precision,
    )


def _needs_referee(tree: JudgedTree) -> bool:
    """There is a dispute, or the engines that agree are all of one family."""
    if tree.comparison.evidence is not None or tree.comparison.verdict == "agreed":
        return False
    exact = {entry.engine for entry in tree.entries if entry.answer.kind == "exact"}
    return tree.comparison.verdict != "unchecked" or len(exact) > 1


class _Study:
    def __init__(
        self,
        plan: Plan,
        manifest: Manifest,
        records: list[TreeRecord],
        stored: list[RunRecord],
        append: Callable[[RunRecord], None],
    ) -> None:
        self.plan, self.manifest, self.records, self.append = plan, manifest, records, append
        self.done = len(stored)
        self.runs: dict[int, list[RunRecord]] = defaultdict(list)
        for run in stored:
            self.runs[run.tree].append(run)

    def run_missing(self, executor: Executor, show: bool) -> None:
        self._execute("Running", executor, list(self._missing()), show, referee=False)

    def _missing(self) -> Iterator[Task]:
        settings = self.plan.settings
        for number, case in enumerate(self.plan.cases):
            have = {(run.engine, run.repeat) for run in self.runs[number]}
            wanted = [
                (info.name, repeat)
                for info in self.manifest.engines
                for repeat in range(settings.repeat)
                if (info.name, repeat) not in have
            ]
            if wanted and case.tree is not None:
                # Shuffled, so that no engine always runs first, or right after a heavy one.
                Random(f"{settings.seed} {number}").shuffle(wanted)
                yield Task(number, case.tree, tuple(wanted), settings.limits)

    def call_referee(self, executor: Executor, show: bool) -> None:
        """Blame needs evidence, so `exact` is asked about each dispute that it has not seen."""
        tasks = []
        for case, record in zip(self.plan.cases, self.records, strict=True):
            runs = self.runs[record.number]
            if case.tree is None or any(run.engine == REFEREE for run in runs):
                continue
            if _needs_referee(judge_tree(self.manifest, record, runs, len(self.records))):
                limits = self.plan.settings.limits
                tasks.append(Task(record.number, case.tree, ((REFEREE, 0),), limits))
        self._execute("Asking the referee", executor, tasks, show, referee=True)

    def _execute(
        self, label: str, executor: Executor, tasks: list[Task], show: bool, referee: bool
    ) -> None:
        before = self.done
        with progress(label, sum(len(task.runs) for task in tasks), show) as advance:

            def deliver(run: RunRecord) -> None:
                run = replace(run, referee=referee)
                self.append(run)
                self.runs[run.tree].append(run)
                self.done += 1
                advance(self.done - before)

            executor.execute(tasks, deliver)
