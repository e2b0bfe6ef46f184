"""Shrinking the failures that a study met."""

from collections.abc import Mapping

from ...engines.registry import EngineLike, NotInstalledError
from ...generators.portfolio import Probe
from ...generators.portfolio.sketch import Scope
from ...model.tree import gate_kinds
from ..checking.check import replay_command
from ..checking.counterexample import Counterexample, save
from ..checking.trial import THOROUGH_STEPS, Trial
from ..folders import store
from ..folders.records import TreeRecord
from ..folders.results import Results
from ..running.runner import Runner

_SECONDS = 20.0


def shrink_failures(results: Results, engines: Mapping[str, EngineLike]) -> list[str]:
    """Shrink the smallest failing tree of each suspect, save it, and describe it."""
    settings = results.manifest.settings
    failing = {"wrong", "disputed", *["imprecise"] * settings.strict}
    suspects: dict[str, TreeRecord] = {}
    for tree in sorted(results.trees, key=lambda tree: tree.record.nodes or 0):
        for run, verdict in tree.runs:
            if verdict in failing and not run.referee:
                suspects.setdefault(run.engine, tree.record)
    accounts = []
    for name, record in suspects.items():
        try:
            example = _shrink(results, engines[name], record)
        except NotInstalledError:  # it ran on a cluster
            continue
        if example:
            folder = save(example, name, results.folder / store.COUNTEREXAMPLES)
            criteria = settings.tolerance, settings.precision, settings.strict
            replay = replay_command(name, example.tree, folder, *criteria)
            accounts.append(f"{name} fails on\n\n{example}\nReplay it: {replay}")
    return accounts


def _shrink(results: Results, engine: EngineLike, record: TreeRecord) -> Counterexample | None:
    """None for an engine that was only on one side of a dispute, and shows no fault of its own."""
    tree, settings = store.read_tree(results.folder, record.number), results.manifest.settings
    scope = Scope(tuple(sorted(gate_kinds(tree) | {"and", "or"})), len(tree))
    with Runner(engine) as runner:
        trial = Trial(runner, scope, settings.limits, settings.tolerance, settings.precision)
        trial.examiner.referee_steps = THOROUGH_STEPS
        finding = trial.examine(Probe(tree), relations=True)
        if finding.result in ("wrong", "inconsistent", *["imprecise"] * settings.strict):
            return trial.minimise(finding, _SECONDS)
    return None
