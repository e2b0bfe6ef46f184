"""Telling whether an engine is still the one that produced earlier results."""

import hashlib
import inspect
import shutil
import stat
import sys
import sysconfig
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from ... import engines, model
from ...engines.contract import CURVE, Engine
from ...engines.external.command import command_words, reads_files
from ...engines.external.solver_file import files_of
from ...engines.questions import QUESTIONS
from ...engines.registry import EngineLike, is_built_in, resolve, solver_file_of
from ...engines.spelling import parsed
from .outcome import EngineInfo, Terms

REFEREE = "exact"


def sources(spelling: EngineLike, engine: Engine, imported: Iterable[str]) -> list[Path]:
    """The files that make up the engine. `imported` names the modules that loading it brought."""
    if is_built_in(spelling):
        return _own_sources()
    prefix, inner = parsed(spelling)
    if prefix == "process":
        return sources(inner, resolve(inner), imported)
    if file := solver_file_of(spelling):
        return files_of(file) + _local(imported)
    return _user_sources(spelling, engine) + _local(imported)


def describe(spelling: EngineLike, engine: Engine, files: Iterable[Path]) -> EngineInfo:
    built_in = is_built_in(spelling)
    lineage = engine.family or engine.name
    if lineage == REFEREE and not built_in:  # a name alone does not make a referee
        lineage = f"user's {lineage}"
    content = hashlib.sha256(engine.version.encode())
    for file in files:
        content.update(file.read_bytes())
    return EngineInfo(
        engine.name,
        lineage,
        engine.version,
        content.hexdigest()[:16],
        tuple(sorted(engine.gates)),
        engine.precision,
        built_in,
        str(declared.path) if (declared := solver_file_of(spelling)) else "",
    )


def terms(spelling: EngineLike, engine: Engine) -> Terms:
    file = solver_file_of(spelling)
    names_gates = is_built_in(spelling) or (file is not None and "gates" in file.table)
    return Terms(
        tuple(sorted(engine.gates)) if names_gates else None,
        engine.max_nodes,
        tuple(engine.avoid),
        engine.min_probability,
        engine.max_probability,
        tuple(filter(engine.answers, (*QUESTIONS, CURVE))),
        reads_files(engine),
    )


def stamps(files: Iterable[Path], folder: Path | None) -> list[tuple[int, int]]:
    """The dates and sizes of programs and scripts. Any other file may be a log, which changes."""
    found = []
    for file in files:
        with suppress(OSError):
            status = Path(folder or "", file).stat()
            if status.st_mode & stat.S_IXUSR or file.suffix in (".py", ".sh", ".jar"):
                found.append((status.st_mtime_ns, status.st_size))
    return found


def _own_sources() -> list[Path]:
    folders = (Path(package.__path__[0]) for package in (model, engines))
    files = (file for folder in folders for file in sorted(folder.rglob("*")))
    return [file for file in files if file.suffix in (".py", ".so")]


def _local(modules: Iterable[str]) -> list[Path]:
    """The files of the modules that are neither Python's, installed, nor ftbench's."""
    installed = tuple(sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib"))
    theirs = (sys.modules[name] for name in modules if not name.startswith("ftbench."))
    files = {getattr(module, "__file__", None) or "" for module in theirs}
    return [
        Path(file) for file in sorted(files) if _is_file(file) and not file.startswith(installed)
    ]


def _user_sources(spelling: EngineLike, engine: Engine) -> list[Path]:
    """The program and the files on its command line, or the file that defines the function."""
    if isinstance(spelling, str) and parsed(spelling).is_program:
        program, *arguments = command_words(spelling)
        names = [shutil.which(program) or program, *arguments]
    else:
        function = engine.function
        while isinstance(function, partial):
            function = function.func
        function = inspect.unwrap(function)
        code = getattr(function, "__code__", None)
        module = inspect.getmodule(function)
        names = [code.co_filename if code else getattr(module, "__file__", None) or ""]
    return [Path(name) for name in names if _is_file(name)]


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:  # too long to be a name: an inline script
        return False
