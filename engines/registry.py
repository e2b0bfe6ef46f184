"""From the ways of naming an engine to the engine itself."""

import importlib
import math
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from ..model.gates import ALL_KINDS
from ..model.laws import LogNormal, Weibull
from ..model.tree import FaultTree, is_dynamic
from .arithmetic.underflow import SMALLEST, evened, may_underflow, too_small
from .contract import CURVE, UNRELIABILITY, Answer, Ask, Engine, parameters
from .external.protocol import is_reply, replied
from .questions import QUESTIONS, checked_ask
from .spelling import parsed

if TYPE_CHECKING:
    from .external.solver_file import SolverFile

EngineLike = str | os.PathLike[str] | Engine | Callable[[FaultTree], object]

# name: where its declaration is. Modules are imported only when their engine is asked for.
BUILT_IN = {
    "auto": ".automatic.engine:ENGINE",
    "sfpa": ".papers.sfpa.algorithms:ALGORITHM_2",
    "sfpa-alg1": ".papers.sfpa.algorithms:ALGORITHM_1",
    "sfpa-compiled": ".tuned.sfpa:COMPILED",
    "sfpa-table": ".tuned.sfpa:TABLE",
    "elimination": ".tuned.elimination:ENGINE",
    "bdd": ".tuned.bdd:ENGINE",
    "pruning": ".tuned.pruning:ENGINE",
    "bottom-up": ".papers.bottom_up:ENGINE",
    "pyeda": ".papers.pyeda:ENGINE",
    "cudd": ".peers.cudd:ENGINE",
    "oxidd": ".peers.oxidd:ENGINE",
    "inclusion-exclusion": ".papers.cutsets.inclusion_exclusion:ENGINE",
    "inclusion-exclusion-classic": ".papers.cutsets.classic:ENGINE",
    "domination": ".papers.cutsets.domination:ENGINE",
    "factoring": ".papers.cutsets.factoring:ENGINE",
    "bounds": ".papers.cutsets.bounds:ENGINE",
    "monte-carlo": ".referees.monte_carlo:ENGINE",
    "exact": ".referees.exact:ENGINE",
    "algebraic": ".papers.algebra.engine:ENGINE",
    "markov": ".tuned.markov.engine:ENGINE",
    "scram": ".peers.scram:ENGINE",
    "storm": ".peers.storm:ENGINE",
    "ganak": ".peers.ganak:ENGINE",
}
_INSTALL = {
    "cudd": "pip install dd (its wheels have CUDD on Linux x86-64 only; elsewhere use oxidd)",
    "oxidd": "pip install oxidd",
    "scram": "apt-get install scram",
    "storm": "pip install stormpy",
    "ganak": "pip install pyganak",
}
_OUTSIDE_SOLVERS = ("scram", "storm")  # their numbers are passed on as they give them
_ENTRY_POINTS = "ftbench.engines"


class NotInstalledError(InputError):
    """The engine exists, but something that it needs is missing here."""


def solve(
    tree: FaultTree,
    engine: EngineLike = "auto",
    time: float | None = None,
    *,
    ask: str = UNRELIABILITY,
    order: int | None = None,
    cutoff: float = 0.0,
) -> Answer:
    """The tree's unreliability, or the answer to `ask`, in this process and without limits.

    Raises `Unsupported` if the engine declines the tree.
    """
    found, asked = resolve(engine), checked_ask(ask, order, cutoff)
    tree = tree if time is None else tree.at(time)
    with found.prepared(tree, asked) as call:
        return answer_of(call(), found, tree, asked)


def answer_of(result: object, engine: Engine, tree: FaultTree, ask: Ask) -> Answer:
    """What the engine returned, in its question's shape, claiming no more than the engine does."""
    if ask.name == CURVE and isinstance(result, Answer):
        return result
    if is_reply(result) and not set(result) & tree.events.keys():  # type: ignore[call-overload]
        result = replied(result)  # type: ignore[arg-type]
    answer = QUESTIONS[ask.name].read(result, tree)
    if QUESTIONS[ask.name].is_probability and engine._refuses_underflow:
        _refuse_underflow(answer, engine, tree, ask)
    if engine.caps_rare_event and ask.name == "rare-event" and answer.value == 1:
        answer = replace(answer, kind="bounds", low=1.0, high=math.inf)
    if engine.decimals is not None:
        answer = replace(answer, rounding=10.0**-engine.decimals / 2)
    if engine.precision is None or engine.precision <= answer.precision:
        return answer
    return replace(answer, precision=engine.precision)


def _refuse_underflow(answer: Answer, engine: Engine, tree: FaultTree, ask: Ask) -> None:
    """A 0 is a true one only if it stays 0 when no event is rare."""

    def most_of(answer: Answer) -> float:
        return float(answer.value if answer.high is None else answer.high)

    def is_possible(even: FaultTree) -> bool:
        with engine.prepared(even, ask) as call:
            return most_of(QUESTIONS[ask.name].read(call(), even)) > 0

    is_suspect = most_of(answer) < SMALLEST and not ask.cutoff and may_underflow(tree)
    if is_suspect and any(map(is_possible, evened(tree))):
        raise too_small(f"the {ask.name}" if ask.name == UNRELIABILITY else f"the {ask.name} value")


def names() -> list[str]:
    """Every built-in and registered engine, installed or not."""
    from importlib.metadata import entry_points

    return list(dict.fromkeys([*BUILT_IN, *sorted(entry_points(group=_ENTRY_POINTS).names)]))


def installed(engines: Iterable[str]) -> list[str]:
    found = []
    for name in engines:
        with suppress(NotInstalledError):
            found.append(resolve(name).name)
    return found


def is_built_in(spelling: EngineLike) -> bool:
    return parsed(spelling).method in BUILT_IN


def spelled(engine: EngineLike) -> EngineLike:
    """A solver file may be given as a path."""
    return os.fspath(engine) if isinstance(engine, os.PathLike) else engine


def resolve(engine: EngineLike) -> Engine:
    if not isinstance(spelling := spelled(engine), str):
        return _as_engine(spelling, name_of(spelling))
    if spelling in BUILT_IN:
        return _built_in(spelling)
    parts = parsed(spelling)
    if parts.is_program:
        from .external.command import command_engine, program_of
        from .external.pipe import pipe_engine

        make = command_engine if parts.prefix == "cmd" else pipe_engine
        return make(spelling, program_of(spelling))
    if parts.prefix == "process":
        from .external.process import process_engine

        return process_engine(spelling, resolve(parts.rest))
    if file := solver_file_of(spelling):
        from .external.solver_file import solver_engine

        return solver_engine(file)
    base, at, options = spelling.rpartition("@")
    if at and "=" in options:
        return _with_options(resolve(base), options, spelling)
    if ":" in spelling:
        from .external.python import import_callable

        return _as_engine(import_callable(spelling), spelling)
    return _registered(spelling)


def solver_file_of(engine: EngineLike) -> "SolverFile | None":
    if isinstance(spelling := spelled(engine), str) and ".toml" in spelling.lower():
        from .external.solver_file import is_solver_file, read_solver_file

        return read_solver_file(spelling) if is_solver_file(spelling) else None
    return None


def name_of(engine: EngineLike) -> str:
    """What results and messages call the engine."""
    if file := solver_file_of(engine):
        return file.name
    if isinstance(spelling := spelled(engine), str):
        return spelling
    if isinstance(spelling, Engine):
        return spelling.name
    return str(getattr(spelling, "__name__", type(spelling).__name__))


def told_apart(engines: Iterable[EngineLike]) -> list[EngineLike]:
    """Solver files with one name get their versions added to it, or else their paths."""
    spellings = list(map(spelled, engines))
    names, files = list(map(name_of, spellings)), list(map(solver_file_of, spellings))
    versions = [
        f"{file.name} {file.table.get('version', file.path)}" if file else "" for file in files
    ]
    for place, file in enumerate(files):
        if file and names.count(file.name) > 1:
            name = versions[place] if versions.count(versions[place]) == 1 else file.path
            spellings[place] = f"{file.path}@name={name}"
    return spellings


def options_of(engine: Engine) -> dict[str, Any]:
    """The engine's options, with their current values."""
    return {
        name: parameter.default
        for name, parameter in parameters(engine.function).items()
        if isinstance(parameter.default, int | float | str) and name != "ask"
    }


def within_limits(engine: Engine, memory: int, seconds: float) -> Engine:
    """Pass the run's limits on as options to an engine that has them, unless the user set those."""
    options = options_of(engine)
    room = {"memory": memory, "patience": min(seconds, options.get("patience", seconds))}
    told = {
        key: amount
        for key, amount in room.items()
        if key in options and f"{key}=" not in engine.name
    }
    return replace(engine, function=partial(engine.function, **told)) if told else engine


def needs_slow_imports(tree: FaultTree) -> bool:
    """Our own engines need theirs only for a dynamic tree that no Markov chain can describe."""
    laws = tree.events.values()
    return is_dynamic(tree) and any(isinstance(law, Weibull | LogNormal) for law in laws)


@cache
def _built_in(name: str) -> Engine:
    module, attribute = BUILT_IN[name].split(":")
    try:
        engine: Engine = getattr(importlib.import_module(module, __package__), attribute)
    except ImportError as error:
        remedy = _INSTALL.get(name, "reinstall ftbench")
        raise NotInstalledError(f"{name} is not installed ({error}): {remedy}") from None
    return replace(
        engine, _refuses_underflow=name not in _OUTSIDE_SOLVERS, _takes_any_probabilities=True
    )


def _registered(name: str) -> Engine:
    from importlib.metadata import entry_points

    for entry in entry_points(group=_ENTRY_POINTS, name=name):
        try:
            found = entry.load()
        except Exception as error:
            raise NotInstalledError(f"the engine {name} fails to load: {error!r}") from error
        return _as_engine(found, name)
    if name.endswith(".py"):
        raise InputError(f"name the function too, as in {name}:unreliability")
    raise InputError(
        f"unknown engine {name!r}: use one of {', '.join(names())}; "
        "or solver.toml, module:function, file.py:function, 'cmd:program {mef}' or pipe:program"
    )


def _as_engine(found: object, name: str) -> Engine:
    if isinstance(found, Engine):
        return replace(found, name=name, family=found.family or found.name)
    if not callable(found):
        raise InputError(f"{name} is neither a function nor an Engine")
    return Engine(name, found, gates=ALL_KINDS)


def _with_options(engine: Engine, text: str, spelling: str) -> Engine:
    defaults = options_of(engine)
    options = {}
    for setting in text.split(","):
        key, _, value = (part.strip() for part in setting.partition("="))
        key = key.replace("-", "_")
        if key not in defaults:
            known = ", ".join(defaults) or "none"
            raise InputError(f"{engine.name} has no option {key!r}; its options: {known}")
        try:
            options[key] = _parsed_like(defaults[key], value)
        except (KeyError, ValueError, OverflowError):
            kind = type(defaults[key]).__name__
            raise InputError(f"{key}={value} in {spelling!r}: expected a value of {kind}") from None
    function = partial(engine.function, **options)
    return replace(engine, name=spelling, function=function, family=engine.family or engine.name)


def _parsed_like(default: object, text: str) -> object:
    if isinstance(default, bool):
        return {"true": True, "false": False}[text.lower()]
    if isinstance(default, int):
        if not text.isdigit() and not float(text).is_integer():
            raise ValueError(text)
        return int(text) if text.isdigit() else int(float(text))
    return float(text) if isinstance(default, float) else text
