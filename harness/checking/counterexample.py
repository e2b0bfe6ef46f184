"""A failing tree: how it reads, and how it is kept for next time."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError, ModelError
from ...model.formats import SUFFIXES, dumps, load
from ...model.formats.drawing import as_formulas, as_svg
from ...model.laws import Formula
from ...model.tree import FaultTree, digest, is_dynamic
from ..comparator import show
from ..console import plural
from ..folders.store import write_atomically
from .examiner import Finding

FORMAT_VERSION = 1
_RECORD = "counterexample.txt"
_USUAL_FILE, _MEF_FILE = "tree.json", "tree.xml"


@dataclass(frozen=True, slots=True)
class Counterexample:
    tree: FaultTree
    failure: str
    """One of "wrong", "imprecise", "inconsistent", "crash" or "timeout"."""
    expected: float | None
    given: float | None
    explanation: str
    folder: Path | None = None
    """Where it was saved, if it was."""

    def __str__(self) -> str:
        formulas = "\n".join(f"  {line}" for line in as_formulas(self.tree).splitlines())
        return f"{formulas}\n\n{self.explanation}"


def counterexample(finding: Finding, original_nodes: int, remark: str = "") -> Counterexample:
    lines = []
    if finding.expected is not None:
        lines.append(f"expected: {finding.expected!r} ({finding.detail})")
    elif finding.result == "wrong" and is_dynamic(finding.tree):
        lines.append(f"expected: {finding.detail}")
    if finding.given is not None:
        lines.append(f"given:    {show(finding.given)}")
    if finding.result == "inconsistent":
        lines.append(f"but {finding.detail}")
    elif finding.given is None:
        lines.append(f"{finding.result}: {finding.detail}")
    elif finding.expected and (digits := _rounded_to(finding.given.value, finding.expected)):
        lines.append(
            f"That is the right value rounded to {digits} digits. "
            f"If the engine prints no more, give --precision 1e-{digits - 1}."
        )
    if original_nodes > len(finding.tree):
        lines.append(f"Shrunk from {original_nodes:,} to {plural(len(finding.tree), 'node')}.")
    given = None if finding.given is None else finding.given.value
    explanation = "\n".join(filter(None, [*lines, remark]))
    return Counterexample(finding.tree, finding.result, finding.expected, given, explanation)


def _rounded_to(given: float, expected: float) -> int | None:
    return next((n for n in range(4, 10) if float(f"{expected:.{n}g}") == given), None)


def save(example: Counterexample, engine: str, parent: Path) -> Path:
    """Write a folder with the tree in every format, its drawing, and what went wrong."""
    folder = parent / f"{example.failure}-{digest(example.tree)[:8]}"
    if any(its.engine != engine for its in saved(parent) if its.folder == folder):
        folder = parent / f"{folder.name}-{hashlib.sha256(repr(engine).encode()).hexdigest()[:4]}"
    folder.mkdir(parents=True, exist_ok=True)
    for format, suffix in SUFFIXES.items():
        with suppress(ModelError):  # one of them can hold it
            (folder / f"tree{suffix}").write_text(dumps(example.tree, format), encoding="utf-8")
    (folder / "tree.svg").write_text(as_svg(example.tree), encoding="utf-8")
    header: dict[str, object] = {
        "format": FORMAT_VERSION,
        "engine": engine,
        "failure": example.failure,
    }
    if (file := model_file(example.tree)) != _USUAL_FILE:
        header |= {"model": file, "time": example.tree.time}
    text = f"{json.dumps(header)}\n\n{example}\n"
    write_atomically(folder / _RECORD, text.encode(errors="backslashreplace"))
    return folder


def model_file(tree: FaultTree) -> str:
    """The saved file that holds the tree as it is. MEF alone has formulas, but it has no time."""
    formulas = any(isinstance(event, Formula) for event in tree.events.values())
    return _MEF_FILE if formulas else _USUAL_FILE


class Saved(NamedTuple):
    tree: FaultTree
    engine: str
    account: str
    folder: Path


def saved(parent: Path) -> list[Saved]:
    """The counterexamples in a folder, smallest first."""
    found = []
    for record in sorted(parent.glob(f"*/{_RECORD}")):
        first_line, _, account = record.read_bytes().decode(errors="replace").partition("\n")
        try:
            header = json.loads(first_line)
            engine = None if header["format"] > FORMAT_VERSION else str(header["engine"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{record} is damaged: restore it, or remove its folder") from None
        if engine is None:
            raise InputError(f"{record} is from a later ftbench: upgrade to read it")
        file = _MEF_FILE if header.get("model") == _MEF_FILE else _USUAL_FILE
        tree = load(record.with_name(file), time=header.get("time"))
        found.append(Saved(tree, engine, account.strip("\n"), record.parent))
    return sorted(found, key=lambda example: len(example.tree))


def saved_trees(parent: Path) -> list[FaultTree]:
    """Whichever engine they were saved for: one engine's may well trip another."""
    return [example.tree for example in saved(parent)]
