"""Which runs a dispute calls for, beyond those planned. Blame needs evidence."""

from collections import Counter
from collections.abc import Iterable

from ...engines.contract import UNRELIABILITY
from ...engines.tuned.pruning import PRUNING
from ..folders.records import Manifest, RunRecord
from ..judging.corroboration import EXACT_METHODS, without_symmetry
from ..judging.results import JudgedTree
from ..running.identity import REFEREE

_WITNESSES = (*EXACT_METHODS, "monte-carlo")
_LARGE = 500  # nodes
_ENOUGH_RECURRENCES = 5  # without an exception, after which a solver is taken to be repeatable


def next_referee(manifest: Manifest, tree: JudgedTree, dynamic: bool) -> str | None:
    """The next engine to ask about this tree, if its verdict still lacks evidence.

    The records of older folders do not say that a tree is `dynamic`, and get no witnesses.
    """
    asked = {run.engine for run, _ in tree.runs}
    built_in = {info.name for info in manifest.engines if info.built_in}
    wanted = [
        without_symmetry(run.engine)
        for run, verdict in tree.runs
        if verdict in ("wrong", "disputed") and run.engine in built_in
    ]
    if not dynamic:
        wanted = [*_static_referees(manifest, tree), *wanted]
    elif tree.record.dynamic and tree.comparison.verdict == "disagreement":
        wanted += _WITNESSES
    return next((engine for engine in wanted if engine and engine not in asked), None)


def _static_referees(manifest: Manifest, tree: JudgedTree) -> list[str]:
    """Bounds are called in where `exact` has failed, or would hardly be worth a try."""
    bounds = [PRUNING] if manifest.settings.ask == UNRELIABILITY else []
    if _needs_referee(tree):
        return [REFEREE, *bounds]
    is_hard = (tree.record.nodes or 0) > _LARGE or any(r.engine == REFEREE for r, _ in tree.runs)
    is_open = tree.comparison.verdict == "unchecked" and tree.comparison.evidence is None
    answers = [entry for entry in tree.entries if not entry.is_certified]
    return bounds if is_hard and is_open and answers else []


def _needs_referee(tree: JudgedTree) -> bool:
    """There is a dispute, or the engines that agree are all of one lineage."""
    if tree.comparison.evidence is not None or tree.comparison.verdict == "agreed":
        return False
    exact = {entry.engine for entry in tree.entries if entry.answer.kind == "exact"}
    return tree.comparison.verdict != "unchecked" or len(exact) > 1


def to_ask_again(manifest: Manifest, trees: Iterable[JudgedTree]) -> list[RunRecord]:
    """Runs of users' solvers that would fail the study, and are to be made in a new process."""
    outside = {info.name for info in manifest.engines if not info.built_in}
    suspects = [
        (run, tree.recurred(run))
        for tree in trees
        for run, verdict in tree.runs
        if verdict in manifest.settings.failing_verdicts and run.engine in outside
    ]
    erratic = {run.engine for run, recurred in suspects if recurred is False}
    counts = Counter(run.engine for run, recurred in suspects if recurred)
    wanted: dict[tuple[int, str, int], RunRecord] = {}
    for run, recurred in suspects:
        if recurred is None and (run.engine in erratic or counts[run.engine] < _ENOUGH_RECURRENCES):
            counts[run.engine] += 1
            wanted[run.key] = run
    return list(wanted.values())
