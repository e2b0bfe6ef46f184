"""Any program as an engine: `cmd:./solver {mef}`."""

import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from ...model.errors import InputError, ModelError
from ...model.formats import SUFFIXES, dumps
from ...model.gates import ALL_KINDS
from ...model.tree import FaultTree
from ..contract import Engine, EngineError, Unsupported

_PLACEHOLDER = re.compile(r"\{(mef|galileo|json|time)\}")
_TAIL_BYTES = 4096


def command_words(spelling: str) -> list[str]:
    try:
        return shlex.split(spelling.removeprefix("cmd:"))
    except ValueError as error:
        raise InputError(f"cannot split {spelling!r} into words: {error}") from None


def command_engine(spelling: str) -> Engine:
    words = command_words(spelling)
    if not words or shutil.which(words[0]) is None:
        program = words[0] if words else ""
        raise InputError(f"{spelling!r}: {program!r} is not an executable file or on the PATH")
    return Engine(spelling, partial(_staged, words), gates=ALL_KINDS, staged=True)


@contextmanager
def _staged(words: list[str], tree: FaultTree) -> Iterator[Callable[[], float]]:
    with tempfile.TemporaryDirectory(prefix="ftbench-") as folder:
        # Without a mission time no event depends on one, so any will do.
        values = {"time": repr(1.0 if tree.time is None else tree.time)}
        for format in set(_PLACEHOLDER.findall(" ".join(words))) - {"time"}:
            path = Path(folder, f"tree{SUFFIXES[format]}")
            try:
                path.write_text(dumps(tree, format), encoding="utf-8")
            except ModelError as error:
                raise Unsupported(error.reason) from None
            values[format] = str(path)
        command = [_PLACEHOLDER.sub(lambda match: values[match[1]], word) for word in words]
        yield lambda: _last_number(run_program(command))


def run_program(command: Sequence[str]) -> str:
    """Run a program to its end, and return the last of what it printed."""
    # Files, not pipes: a child that it leaves behind cannot hold the run open.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        try:
            done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        except OSError as error:
            raise EngineError(f"cannot start {command[0]}: {error.strerror}") from None
        printed, complaint = tail(output), tail(errors)
    last = printed.splitlines()[-1].strip() if printed else ""
    if last.lower().startswith("unsupported"):
        raise Unsupported(last[len("unsupported") :].lstrip(": ") or "declined by the program")
    if done.returncode:
        if re.search(r"MemoryError|bad_alloc", complaint):
            raise MemoryError
        said = " | ".join((complaint or printed).splitlines()[-3:])
        raise EngineError(ending(done.returncode) + (f": {said[-400:]}" if said else ""))
    return printed


def ending(code: int) -> str:
    """How a process ended, from its exit code; a negative one is a signal."""
    if code >= 0:
        return f"exited with status {code}"
    return f"was killed by signal {-code} ({signal.strsignal(-code)})"


def tail(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, 2) - _TAIL_BYTES))
    return file.read(_TAIL_BYTES).decode(errors="replace").strip()


def _last_number(printed: str) -> float:
    if not printed:
        raise EngineError("printed nothing; its last line must be the unreliability")
    last = printed.splitlines()[-1].strip()
    try:
        return float(last)
    except ValueError:
        raise EngineError(f"its last line is not a number: {last[:100]!r}") from None
