"""Solver files: all that ftbench needs to know of someone's solver, in TOML."""

import os
import re
import shutil
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import InputError, ModelError
from ...model.features.gate_sets import gate_set
from ...model.features.shapes import known_shapes
from ...model.formats.syntax.toml import read_toml
from ...model.gates import ALL_KINDS
from ..contract import Engine
from ..questions import checked_ask
from ..spelling import parsed
from .command import Program, command_engine, command_words, program_of
from .pipe import pipe_engine
from .python import import_callable

FORMAT_VERSION = 1
SHIPPED_UNDER = "FTBENCH_SHIPPED_UNDER"  # on a cluster: the scratch folder that stands for the root

_SPELLING = re.compile(r"(.+\.toml)(?:@name=(.+))?", re.IGNORECASE | re.DOTALL)
_WAYS = ("function", "command", "pipe")
_TEXT, _WHOLE, _NUMBER, _LIST = (str,), (int,), (int, float), (list, str)
_KEYS: dict[str, tuple[tuple[type, ...], str]] = {  # the types, and an example
    "format": (_WHOLE, "1"),
    "name": (_TEXT, '"my-solver"'),
    "version": ((str, int, float), '"1.2.0"'),
    "function": (_TEXT, '"adapter.py:unreliability"'),
    "command": (_TEXT, '"./solver {mef}"'),
    "pipe": (_TEXT, '"./solver --serve"'),
    "python": (_TEXT, '".venv/bin/python"'),
    "pattern": (_TEXT, "'Q = (\\S+)'"),
    "precision": (_NUMBER, "1e-6"),
    "decimals": (_WHOLE, "6"),
    "gates": (_LIST, '["and", "or", "atleast"]'),
    "max_nodes": (_WHOLE, "40"),
    "avoid": (_LIST, '["repeated-inputs"]'),
    "min_probability": (_NUMBER, "1e-9"),
    "max_probability": (_NUMBER, "0.1"),
    "caps_rare_event": ((bool,), "true"),
    "questions": (_LIST, '["unreliability", "cuts"]'),
}
_RANGES = {
    "precision": (0, 0.5),
    "decimals": (0, 300),
    "max_nodes": (3, 2**62),
    "min_probability": (0, 0.01),
    "max_probability": (0.01, 1),
}


def is_solver_file(spelling: object) -> bool:
    prefix, rest = parsed(spelling)
    return not prefix and bool(_SPELLING.fullmatch(rest))


class SolverFile(NamedTuple):
    path: Path
    table: dict[str, Any]
    lines: dict[str, int]
    name: str

    @property
    def folder(self) -> Path:
        return self.path.absolute().parent

    def fault(self, key: str, reason: str) -> ModelError:
        return ModelError(f"{key}: {reason}", file=str(self.path), line=self.lines.get(key))

    def value(self, key: str, parse: Callable[[Any], Any]) -> Any:
        """None if the key is not given."""
        try:
            return parse(self.table[key]) if key in self.table else None
        except (InputError, re.error) as error:
            raise self.fault(key, str(error)) from None


def read_solver_file(spelling: str) -> SolverFile:
    match = _SPELLING.fullmatch(spelling)
    assert match
    path = Path(match[1])
    try:
        table, lines = read_toml(path)
    except ModelError as error:
        error.file = str(path)
        raise
    file = SolverFile(path, table, lines, match[2] or str(table.get("name") or path.stem))
    if table.get("format", FORMAT_VERSION) != FORMAT_VERSION:
        raise file.fault(
            "format", f"this ftbench reads format {FORMAT_VERSION}: write that, or upgrade"
        )
    for key, value in table.items():
        if key not in _KEYS:
            near = "".join(f"did you mean {word}? " for word in get_close_matches(key, _KEYS, 1))
            raise file.fault(key, f"no such key; {near}The keys are {', '.join(_KEYS)}")
        types, example = _KEYS[key]
        low, high = _RANGES.get(key, (None, None))
        is_mixed = isinstance(value, list) and not all(isinstance(item, str) for item in value)
        if type(value) not in types or is_mixed or (high and not low <= value <= high):
            raise file.fault(key, f"{value!r} will not do: write it like {key} = {example}")
    if len(ways := [key for key in table if key in _WAYS]) != 1:
        example = f"function = {_KEYS['function'][1]}"
        reason = f"give exactly one of {', '.join(_WAYS)}, such as {example}"
        raise file.fault(ways[-1] if ways else "function", reason)
    for key, way in (("python", "function"), ("pattern", "command")):
        if key in table and way not in table:
            raise file.fault(key, f"it goes only with {way}: remove it")
    if {"precision", "decimals"} <= table.keys():
        raise file.fault("decimals", "give either precision or decimals")
    return file


def solver_engine(file: SolverFile) -> Engine:
    table, as_program = file.table, partial(program_of, folder=file.folder)
    if "command" in table:
        program, pattern = file.value("command", as_program), file.value("pattern", _pattern)
        engine = command_engine(file.name, program._replace(pattern=pattern))
    elif "pipe" in table:
        engine = pipe_engine(file.name, file.value("pipe", as_program))
    elif "python" in table:
        python = file.value("python", lambda text: _interpreter(text, file.folder))
        function = file.value("function", lambda text: _function_in(file.folder, text))
        words = python, str(Path(__file__).with_name("shim.py")), function
        flags = ("--declared",) if "questions" in table else ()
        engine = pipe_engine(file.name, Program((*words, *flags), file.folder))
    else:
        found = file.value(
            "function", lambda text: import_callable(_function_in(file.folder, text), file.folder)
        )
        if not (isinstance(found, Engine) or callable(found)):
            raise file.fault("function", "that is neither a function nor an Engine")
        engine = found if isinstance(found, Engine) else Engine(file.name, found, gates=ALL_KINDS)
    declared = {
        **{key: table.get(key) for key in (*_RANGES, "caps_rare_event")},
        "version": file.value("version", str),
        "gates": file.value("gates", gate_set),
        "avoid": file.value("avoid", known_shapes),
        "questions": file.value("questions", _questions),
    }
    given = {key: value for key, value in declared.items() if value is not None}
    return replace(engine, name=file.name, family=str(table.get("name", file.name)), **given)


def files_of(file: SolverFile) -> list[Path]:
    """Itself, and the files that it names, but for the interpreter."""
    way = next(file.table[key] for key in _WAYS if key in file.table)
    source = way.rpartition(":")[0]
    is_function = "function" in file.table
    words = [source, source.replace(".", "/") + ".py"] if is_function else command_words(way)
    named = (word for word in words if os.path.isfile(file.folder / word))
    return [file.path, *(file.path.parent / word for word in named)]


def _function_in(folder: Path, text: str) -> str:
    source, _, name = text.rpartition(":")
    if not (source and name):
        raise InputError(f"name a file or module and its function, like {_KEYS['function'][1]}")
    if source.endswith(".py") and not (folder / source).is_file():
        raise InputError(f"there is no file {source}; paths are relative to the solver file")
    return f"{folder / source}:{name}" if source.endswith(".py") else text


def _interpreter(text: str, folder: Path) -> str:
    """An environment is not shipped to a cluster, so there it is looked for where it is at home."""
    home = Path("/" + str(folder).removeprefix(os.environ.get(SHIPPED_UNDER, "")).lstrip("/"))
    for place in (folder, home):
        path = os.path.normpath(place / os.path.expanduser(text))
        for candidate in (path if "/" in text else text, f"{path}/bin/python"):
            if found := shutil.which(candidate):
                return found
    raise InputError(f"there is no interpreter {text}: make one, as with python3 -m venv .venv")


def _pattern(text: str) -> re.Pattern[str]:
    if not (pattern := re.compile(text, re.MULTILINE)).groups:
        raise InputError(f"put the number in parentheses, like {_KEYS['pattern'][1]}")
    return pattern


def _questions(names: str | list[str]) -> list[str]:
    return [
        checked_ask(name).name for name in (names.split(",") if isinstance(names, str) else names)
    ]
