"""Shrinking the failures that a study met."""

from collections.abc import Iterator, Mapping

from ...engines.registry import EngineLike, NotInstalledError
from ...generators.portfolio import Probe
from ...generators.portfolio.scope import Scope
from ...model.tree import gate_kinds
from ..checking.counterexample import Counterexample, replay_command, save
from ..checking.engine_under_test import THOROUGH_STEPS, EngineUnderTest
from ..checking.failures import Failures
from ..folders import store
from ..folders.records import TreeRecord
from ..judging.one_answer import Standards
from ..judging.results import Results, broken_engines
from ..running.runner import Runner

_SECONDS = 20.0


def shrink_failures(results: Results, engines: Mapping[str, EngineLike]) -> Iterator[str]:
    """Shrink, save and describe each suspect's smallest wrong answer and smallest crash."""
    settings = results.manifest.settings
    standards = Standards(
        settings.tolerance, settings.precision, settings.strict, settings.question
    )
    failing, broken = settings.failing_verdicts, broken_engines(results)
    suspects: dict[tuple[str, bool], TreeRecord] = {}
    for tree in sorted(results.trees, key=lambda tree: tree.record.nodes or 0):
        for run, verdict in tree.runs:
            crashed = run.outcome.status == "error" and run.engine not in broken
            if (verdict in failing or crashed) and not run.referee and run.engine in engines:
                suspects.setdefault((run.engine, crashed), tree.record)
    spellings = {info.name: info.file or info.name for info in results.manifest.engines}
    for (name, _), record in suspects.items():
        try:
            example = _shrink(results, engines[name], record, standards)
        except NotInstalledError:  # it ran on a cluster
            continue
        if example:
            folder = save(example, name, results.folder / store.COUNTEREXAMPLES)
            replay = replay_command(spellings[name], example.tree, folder, standards)
            yield f"{name} fails on\n\n{example}\nReplay it: {replay}"


def _shrink(
    results: Results, engine: EngineLike, record: TreeRecord, standards: Standards
) -> Counterexample | None:
    """None for an engine that was only on one side of a dispute, and shows no fault of its own."""
    tree = store.read_tree(results.folder, record.number)
    with Runner(engine) as runner:
        scope = Scope(
            tuple(sorted(gate_kinds(tree) | {"and", "or"})), len(tree), avoid=runner.terms.avoid
        )
        tested = EngineUnderTest(runner, scope, results.manifest.settings.limits, standards)
        tested.judge.referee_steps = THOROUGH_STEPS
        if standards.fails(finding := tested.examine(Probe(tree), relations=True)):
            failures = Failures(tested, _SECONDS)
            failures.meet(finding, "")
            return failures.new[0].example
    return None
