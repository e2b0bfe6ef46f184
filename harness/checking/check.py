"""`check`: from an engine to a verdict."""

import math
import shlex
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike as AnyPath
from pathlib import Path
from time import monotonic

from ...engines.registry import EngineLike
from ...generators.gate_sets import AND_OR, gate_set
from ...generators.portfolio import KINDS, Source, fits, kind_of_family, kinds_for
from ...generators.portfolio.sketch import Scope
from ...generators.systems import system
from ...model.errors import InputError
from ...model.formats import load
from ...model.formats.draft import located
from ...model.formats.text import PathLike
from ...model.tree import RULES, FaultTree, gate_kinds, is_dynamic
from .. import console
from ..comparator import DEFAULT_TOLERANCE, require_relative
from ..console import plural
from ..inputs.files import model_files
from ..running.outcome import Limits, parse_memory
from ..running.runner import Runner
from .counterexample import Counterexample, model_file, save, saved_trees
from .hunt import Hunt
from .report import CheckReport, Verdict, confirmed
from .trial import THOROUGH_STEPS, Trial

DEFAULT_MAX_NODES = 3000
_SHRINK_SECONDS = 10.0
_FAILURES = {
    "wrong": "gave a wrong answer",
    "imprecise": "lost digits to rounding, which --strict makes a failure",
    "inconsistent": "contradicted itself",
    "crash": "crashed",
    "timeout": "hangs, or is very slow, on a small tree",
    "out-of-memory": "ran out of memory on a small tree",
}


def check(
    engine: EngineLike,
    trees: PathLike | FaultTree | Iterable[PathLike | FaultTree] = (),
    *,
    budget: float = 10.0,
    cases: int | None = None,
    seed: int = 0,
    gates: str | Iterable[str] | None = None,
    rules: str | None = None,
    kinds: Iterable[str] = (),
    families: Iterable[str] = (),
    max_nodes: int = DEFAULT_MAX_NODES,
    time: float | None = None,
    top: str | None = None,
    timeout: float | None = None,
    memory: str = "4G",
    tolerance: float = DEFAULT_TOLERANCE,
    precision: float = 0.0,
    strict: bool = False,
    out: PathLike | None = None,
    progress: bool = False,
) -> CheckReport:
    """Hunt for a tree on which the engine fails, and shrink it. The options are the command's.

    Given `trees`, or files of them, only those are checked. Counterexamples are saved in `out`,
    and those already there are tried first. `kinds` narrows the hunt to some kinds of tree,
    and `families` to some families of systems.
    """
    if not budget > 0 or max_nodes < 3 or (cases is not None and cases < 1):
        raise InputError("a check needs a budget above 0, at least 1 case, and room for 3 nodes")
    if rules not in (None, *RULES):
        raise InputError(f"the rules are 'storm' or 'merle', not {rules!r}")
    require_relative(tolerance, precision)
    given = _given_trees(trees, top, time, rules)
    families = [families] if isinstance(families, str) else list(families)
    if timeout is None:
        timeout = 10.0 if given else min(max(1.0, budget / 10), 10.0)
    with Runner(engine) as runner:
        if gates is None:
            gates = runner.info.gates if runner.info.built_in else AND_OR
        allowed = {*gate_set(gates), *(kind for tree in given for kind in gate_kinds(tree))}
        allowed |= {kind for family in families for kind in gate_kinds(system(family).tree)}
        scope = Scope(tuple(sorted(allowed)), max([max_nodes, *map(len, given)]), rules or "storm")
        trial = Trial(runner, scope, Limits(timeout, parse_memory(memory)), tolerance, precision)
        hunt, started = Hunt(trial, strict), monotonic()
        if given:
            trial.examiner.referee_steps = THOROUGH_STEPS
            with console.progress("Checking", len(given), progress) as advance:
                for done, tree in enumerate(given):
                    advance(done)
                    hunt.replay("given trees", [tree])
        else:
            saved = [] if out is None else saved_trees(Path(out))
            hunt.replay(
                "saved counterexamples",
                [
                    tree
                    for tree in saved
                    if fits(tree, scope) and (tree.rules == scope.rules or not is_dynamic(tree))
                ],
            )
            sources = _sources(scope, list(kinds), families, seed)
            with console.progress("Hunting", 1, progress) as advance:
                hunt.search(sources, budget, cases or math.inf, advance)
        seconds = monotonic() - started
        example = None
        if hunt.failure and (hunt.answered or given):
            if progress:
                console.warn(f"Shrinking a failure on {plural(len(hunt.failure.tree), 'node')}.")
            trial.examiner.referee_steps = THOROUGH_STEPS
            example = trial.minimise(hunt.failure, min(max(budget, _SHRINK_SECONDS), 300))
    name = runner.info.name
    notes = _notes(hunt) if example is None else []
    if example is not None and out is not None:
        folder = save(example, name, Path(out))
        example = replace(example, folder=folder)
        notes = [f"Saved in {folder}, with a drawing."]
        if isinstance(engine, str):
            command = replay_command(engine, example.tree, folder, tolerance, precision, strict)
            notes.append(f"Replay it: {command}")
    verdict, reason = _verdict(hunt, example)
    tallies = {kind: dict(tally) for kind, tally in hunt.tallies.items()}
    return CheckReport(
        name, verdict, reason, example, tallies, seconds, tuple(notes), hunt.failed_kind
    )


def replay_command(
    engine: str, tree: FaultTree, folder: Path, tolerance: float, precision: float, strict: bool
) -> str:
    file = folder / model_file(tree)
    words = ["ftbench", "check", engine, str(file)]
    words += ["--time", str(tree.time)] * (file.suffix != ".json")
    words += ["--tolerance", str(tolerance)] * (tolerance != DEFAULT_TOLERANCE)
    words += ["--precision", str(precision)] * bool(precision) + ["--strict"] * strict
    return shlex.join(words)


def _given_trees(
    trees: PathLike | FaultTree | Iterable[PathLike | FaultTree],
    top: str | None,
    time: float | None,
    rules: str | None,
) -> list[FaultTree]:
    found = []
    for item in [trees] if isinstance(trees, str | AnyPath | FaultTree) else trees:
        if isinstance(item, FaultTree):
            found.append(_dated(item if time is None else item.at(time), None))
        else:
            for file in model_files([item]):
                found.append(_dated(load(file, top=top, time=time, rules=rules), str(file)))
    return found


def _dated(tree: FaultTree, file: str | None) -> FaultTree:
    """A missing mission time is the input's fault, not the engine's."""
    with located(None, file=file):
        tree.probabilities()
    return tree


def _sources(scope: Scope, names: list[str], families: list[str], seed: int) -> list[Source]:
    if unknown := set(names) - {kind.name for kind in KINDS}:
        raise InputError(f"unknown kinds of tree {sorted(unknown)}")
    wanted = [kind for kind in kinds_for(scope.gates) if kind.name in names or not names + families]
    wanted += map(kind_of_family, families)
    return [Source(kind, scope, seed) for kind in wanted]


def _verdict(hunt: Hunt, example: Counterexample | None) -> tuple[Verdict, str]:
    totals = hunt.totals
    if example is not None:
        stuck = example.failure in ("timeout", "out-of-memory")
        return "inconclusive" if stuck else "fail", _FAILURES[example.failure]
    if not hunt.answered:
        if not totals:
            return "inconclusive", "was sent no tree: none fits these limits"
        usual = hunt.examples[totals.most_common(1)[0][0]]
        return "inconclusive", f"never answered; {usual.result}: {usual.detail}"
    if totals["missed"] > 5 + 3 * hunt.expected_misses:
        return "inconclusive", (
            f"gave intervals that missed {totals['missed']:,} times, where "
            f"{hunt.expected_misses:.0f} were to be expected; use Answer.sampled for a verdict"
        )
    if not confirmed(totals):
        return "inconclusive", "gave no answer that could be checked"
    return "pass", "gave no wrong answer"


def _notes(hunt: Hunt) -> list[str]:
    """What a pass does not cover."""
    notes = []
    if hunt.shapes_done > 2 and hunt.answered:
        notes.append(f"Every shape of up to {hunt.shapes_done} nodes was tried.")
    if untried := [kind for kind, tally in hunt.tallies.items() if not tally]:
        why = "for lack of time or room" if hunt.answered else "since it never answered"
        notes.append(f"Not tried, {why}: {', '.join(untried)}.")
    for result in ("timeout", "out-of-memory", "declined"):
        if finding := hunt.examples.get(result):
            notes.append(
                f"{result}: {plural(hunt.totals[result], 'tree')}, "
                f"the smallest of {plural(len(finding.tree), 'node')} ({finding.detail})."
            )
    if (finding := hunt.examples.get("imprecise")) and finding.given:
        notes.append(
            f"imprecise: {plural(hunt.totals['imprecise'], 'answer')} lost digits to rounding, "
            f"such as {finding.given.value!r} for {finding.expected!r}. --strict fails on that."
        )
    return notes
