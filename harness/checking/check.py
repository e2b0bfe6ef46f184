"""`check`: from an engine to a verdict."""

import math
from collections.abc import Iterable
from os import PathLike as AnyPath
from pathlib import Path

from ...engines.contract import UNRELIABILITY
from ...engines.questions import QUESTIONS, checked_ask
from ...engines.registry import EngineLike, spelled
from ...generators.portfolio import (
    DECADES,
    KINDS,
    Kind,
    Probe,
    Source,
    fits,
    kind_of_family,
    kinds_for,
)
from ...generators.portfolio.laws import known_laws
from ...generators.portfolio.sketch import Scope
from ...generators.systems import system
from ...model.errors import InputError, ModelError
from ...model.formats.draft import located
from ...model.formats.layouts import LAYOUTS
from ...model.formats.text import PathLike
from ...model.gate_sets import AND_OR, gate_set
from ...model.gates import COHERENT_KINDS, STATIC_KINDS
from ...model.shapes import known_shapes
from ...model.tree import RULES, FaultTree, gate_kinds, is_dynamic
from .. import console
from ..inputs.files import Reading, Tops, model_files, read_models
from ..inputs.tolerance import DEFAULT_TOLERANCE, require_relative
from ..judging.one_answer import Standards
from ..running.outcome import Limits, parse_memory
from ..running.runner import Runner
from .counterexample import saved
from .engine_under_test import THOROUGH_STEPS, EngineUnderTest
from .evidence import Evidence
from .failures import Failures
from .report import CheckReport
from .search import Search, Stint
from .verdict import concluded

DEFAULT_MAX_NODES = 3000
_LEAST_SECONDS, _MOST_SECONDS = 10.0, 300.0  # without a budget
_START_UP_SECONDS = 15.0
_SHRINK_SECONDS = 10.0
_LEAST_DECADE_OF_RATIOS = 6  # below it, rounding alone can spoil a measure


def check(
    engine: EngineLike,
    trees: PathLike | FaultTree | Iterable[PathLike | FaultTree] = (),
    *,
    ask: str = UNRELIABILITY,
    order: int | None = None,
    cutoff: float = 0.0,
    budget: float | None = None,
    cases: int | None = None,
    seed: int = 0,
    gates: str | Iterable[str] | None = None,
    laws: str | Iterable[str] = (),
    avoid: str | Iterable[str] = (),
    min_probability: float = 0.0,
    rules: str | None = None,
    kinds: Iterable[str] = (),
    families: Iterable[str] = (),
    max_nodes: int = DEFAULT_MAX_NODES,
    time: float | None = None,
    top: Tops = None,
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
    if not (budget is None or budget > 0) or max_nodes < 3 or (cases is not None and cases < 1):
        raise InputError("a check needs a budget above 0, at least 1 case, and room for 3 nodes")
    if rules not in (None, *RULES):
        raise InputError(f"the rules are 'storm' or 'merle', not {rules!r}")
    require_relative(tolerance, precision)
    if not 0 <= min_probability <= 0.01:
        raise InputError("--min-probability must be from 0 to 0.01")
    standards = Standards(tolerance, precision, strict, checked_ask(ask, order, cutoff))
    question = QUESTIONS[standards.ask.name]
    given = _given_trees(trees, top, time, rules, question.needs == "probabilities" or bool(cutoff))
    families = [families] if isinstance(families, str) else list(families)
    stint = Stint(budget or _LEAST_SECONDS, budget or _MOST_SECONDS, cases or math.inf)
    if timeout is None:
        stint = stint._replace(start_up=_START_UP_SECONDS)
        timeout = _START_UP_SECONDS if given else min(max(1.0, stint.least / 10), 10.0)
    with Runner(engine) as runner:
        terms = runner.terms
        if standards.ask.name not in terms.questions:
            raise InputError(
                f"{runner.info.name} does not answer {standards.ask.name}. To be asked, a function "
                "needs a parameter `ask`, a command needs {ask}, or a solver file lists `questions`"
            )
        allowed = set(gate_set(gates or terms.gates or AND_OR))
        if gates is None and standards.ask.name != UNRELIABILITY:
            allowed &= COHERENT_KINDS if question.needs == "laws" else STATIC_KINDS
        allowed |= {kind for tree in given for kind in gate_kinds(tree)}
        allowed |= {kind for family in families for kind in gate_kinds(system(family).tree)}
        avoided = known_shapes([*known_shapes(avoid), *terms.avoid])
        scope = Scope(
            tuple(sorted(allowed)),
            max([min(max_nodes, terms.max_nodes or max_nodes), *map(len, given)]),
            rules or "storm",
            avoided,
            max(min_probability, terms.min_probability),
            known_laws(laws) or ("exponential",) * (question.needs == "laws"),
            LAYOUTS if terms.reads_files and "layouts" not in avoided else (),
        )
        tested = EngineUnderTest(runner, scope, Limits(timeout, parse_memory(memory)), standards)
        wanted = [] if given else _kinds(scope, list(kinds), families)
        least = max(DECADES) if standards.ask.name == UNRELIABILITY else _LEAST_DECADE_OF_RATIOS
        evidence = Evidence(scope, wanted, not (given or kinds or families), least)
        search = Search(
            tested, evidence, Failures(tested, min(max(stint.least, _SHRINK_SECONDS), 300))
        )
        mended = [] if given or out is None else _replay_saved(search, Path(out))
        if given:
            tested.judge.referee_steps = THOROUGH_STEPS
        with console.progress(
            "Checking" if given else "Hunting", len(given) or 1, progress
        ) as advance:
            for done, tree in enumerate(given):
                advance(done)
                search.replay(
                    "given trees", (Probe(tree, None, its) for its in ("", *scope.layouts))
                )
            search.run([Source(kind, scope, seed) for kind in wanted], stint, advance)
    spelling = spelled(engine)
    return concluded(
        search,
        mended,
        None if out is None else Path(out),
        spelling if isinstance(spelling, str) else None,
    )


def _replay_saved(search: Search, parent: Path) -> list[Path]:
    """Whichever engine they were saved for: one engine's may well trip another.

    The known ones go first. Returns the folders of those that now pass.
    """
    tested, mended = search.tested, []
    for its in sorted(saved(parent), key=lambda its: not its.known):
        same_rules = its.tree.rules == tested.scope.rules or not is_dynamic(its.tree)
        same_question = its.ask._replace(layout="") == tested.standards.ask
        if same_rules and same_question and fits(its.tree, tested.scope):
            known = its.folder if its.known and its.engine == tested.runner.info.name else None
            layout = its.ask.layout if its.ask.layout in tested.scope.layouts else ""
            before = search.totals["right"]
            search.replay("saved counterexamples", [Probe(its.tree, None, layout)], known)
            mended += [known] if known and search.totals["right"] > before else []
    return mended


def _given_trees(
    trees: PathLike | FaultTree | Iterable[PathLike | FaultTree],
    top: Tops,
    time: float | None,
    rules: str | None,
    dated: bool,
) -> list[FaultTree]:
    found = []
    for item in [trees] if isinstance(trees, str | AnyPath | FaultTree) else trees:
        if isinstance(item, FaultTree):
            found.append(_dated(item if time is None else item.at(time), None, dated))
        else:
            for read in read_models(
                (file, Reading(top, time, rules)) for file in model_files([item])
            ):
                if isinstance(read.tree, ModelError):
                    raise read.tree
                found.append(_dated(read.tree, read.file, dated))
    return found


def _dated(tree: FaultTree, file: str | None, needed: bool) -> FaultTree:
    """A missing mission time is the input's fault, not the engine's."""
    with located(None, file=file):
        if needed:
            tree.probabilities()
    return tree


def _kinds(scope: Scope, names: list[str], families: list[str]) -> list[Kind]:
    if unknown := set(names) - {kind.name for kind in KINDS}:
        raise InputError(f"unknown kinds of tree {sorted(unknown)}")
    possible = kinds_for(scope.gates, scope.avoid)
    wanted = [kind for kind in possible if kind.name in names or not names + families]
    return [*wanted, *map(kind_of_family, families)]
