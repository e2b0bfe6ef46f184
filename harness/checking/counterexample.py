"""A failing tree: how it reads, and how it is kept for next time."""

import hashlib
import json
import shlex
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple
from warnings import catch_warnings

from ...engines.contract import USUAL, Answer, Ask
from ...engines.questions import QUESTIONS
from ...model.errors import InputError, ModelError, ModelWarning
from ...model.formats import SUFFIXES, dumps, load
from ...model.formats.writing.drawing import as_formulas, as_svg
from ...model.formats.writing.layouts import LAYOUTS, laid_out
from ...model.laws import Formula
from ...model.tree import FaultTree, digest
from ..console import plural
from ..folders.store import write_atomically
from ..inputs.tolerance import DEFAULT_TOLERANCE
from ..judging.comparator import show
from ..judging.one_answer import BY_EXACT, Finding, Standards

FORMAT_VERSION = 2
KNOWN = "known"  # a file of this name in its folder marks a counterexample as accepted
_RECORD, _OUTPUT = "counterexample.txt", "output.txt"
_USUAL_FILE, _MEF_FILE = "tree.json", "tree.xml"


@dataclass(frozen=True, slots=True)
class Counterexample:
    tree: FaultTree
    failure: str
    """One of "wrong", "imprecise", "inconsistent", "crash" or "timeout"."""
    expected: Any
    given: Any
    explanation: str
    folder: Path | None = None
    """Where it was saved, if it was."""
    output: str = ""
    """All that the engine said as it failed."""
    _ask: Ask = USUAL

    def __str__(self) -> str:
        formulas = "\n".join(f"  {line}" for line in as_formulas(self.tree).splitlines())
        return f"{formulas}\n\n{self.explanation}"


def counterexample(
    finding: Finding, original_nodes: int, ask: Ask = USUAL, advice: Iterable[str] = ()
) -> Counterexample:
    lines = []
    if finding.expected is not None:
        truth = QUESTIONS[ask.name].read(Answer(finding.expected), finding.tree)
        lines.append(f"expected: {show(truth)} ({finding.detail})")
    elif finding.result == "wrong" and finding.detail != BY_EXACT:  # then it states a range
        lines.append(f"expected: {finding.detail}")
    if finding.given is not None:
        lines.append(f"given:    {show(finding.given)}")
    if finding.result == "inconsistent":
        lines.append(f"but {finding.detail}")
    elif finding.given is None:
        lines.append(f"{finding.result}: {finding.detail}")
    lines += [*finding.remarks, *advice]
    if original_nodes > len(finding.tree):
        lines.append(f"Shrunk from {original_nodes:,} to {plural(len(finding.tree), 'node')}.")
    given = None if finding.given is None else finding.given.value
    example = Counterexample(
        finding.tree, finding.result, finding.expected, given, "\n".join(lines)
    )
    return replace(example, output=finding.output, _ask=ask._replace(layout=finding.layout))


def save(example: Counterexample, engine: str, parent: Path) -> Path:
    """Write a folder with the tree in every format, its drawing, and what went wrong."""
    ask = example._ask
    label = example.failure if ask.name == USUAL.name else f"{example.failure}-{ask.name}"
    folder = parent / f"{label}-{digest(example.tree)[:8]}"
    account = f"{example}".strip("\n").encode(errors="backslashreplace").decode()
    for earlier in saved(parent):
        # Keep another engine's folder, and one that is marked as known for a different failure.
        if earlier.folder == folder and (
            earlier.engine != engine or (earlier.known and earlier.account != account)
        ):
            mark = repr(engine) if earlier.engine != engine else account
            folder = parent / f"{folder.name}-{hashlib.sha256(mark.encode()).hexdigest()[:4]}"
    folder.mkdir(parents=True, exist_ok=True)
    for format, suffix in SUFFIXES.items():
        with suppress(ModelError):  # some formats cannot hold this tree
            text = laid_out(dumps(example.tree, format), format, ask.layout)
            (folder / f"tree{suffix}").write_text(text, encoding="utf-8")
    (folder / "tree.svg").write_text(as_svg(example.tree), encoding="utf-8")
    if example.output:
        write_atomically(folder / _OUTPUT, example.output.encode(errors="backslashreplace"))
    header: dict[str, Any] = {
        "format": FORMAT_VERSION,
        "engine": engine,
        "failure": example.failure,
    }
    if (file := model_file(example.tree)) != _USUAL_FILE:
        header |= {"model": file, "time": example.tree.time}
    header |= {"ask": ask.name, "order": ask.order, "cutoff": ask.cutoff, "layout": ask.layout}
    text = f"{json.dumps(header)}\n\n{example}\n"
    write_atomically(folder / _RECORD, text.encode(errors="backslashreplace"))
    return folder


def replay_command(engine: str, tree: FaultTree, folder: Path, standards: Standards) -> str:
    tolerance, precision, strict, ask = standards
    file = folder / model_file(tree)
    words = ["ftbench", "check", engine, str(file)]
    if file.suffix != ".json":
        words += ["--time", str(tree.time)]
    if ask.name != USUAL.name:
        words += ["--ask", ask.name]
    if ask.order is not None:
        words += ["--order", str(ask.order)]
    if ask.cutoff:
        words += ["--cutoff", str(ask.cutoff)]
    if tolerance != DEFAULT_TOLERANCE:
        words += ["--tolerance", str(tolerance)]
    if precision:
        words += ["--precision", str(precision)]
    if strict:
        words.append("--strict")
    return shlex.join(words)


def model_file(tree: FaultTree) -> str:
    """The saved file that holds the tree as it is. MEF alone has formulas, but it has no time."""
    formulas = any(type(event) is Formula for event in tree.events.values())
    return _MEF_FILE if formulas else _USUAL_FILE


class Saved(NamedTuple):
    tree: FaultTree
    engine: str
    account: str
    folder: Path
    ask: Ask

    @property
    def known(self) -> bool:
        return (self.folder / KNOWN).exists()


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
        with catch_warnings(action="ignore", category=ModelWarning):  # we wrote it ourselves
            tree = load(record.with_name(file), time=header.get("time"))
        layout = header.get("layout") if header.get("layout") in LAYOUTS else ""
        truncation = header.get("order"), header.get("cutoff", 0.0)
        ask = Ask(header.get("ask", USUAL.name), *truncation, layout=layout)
        found.append(Saved(tree, engine, account.strip("\n"), record.parent, ask))
    return sorted(found, key=lambda example: len(example.tree))
