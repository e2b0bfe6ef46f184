"""The trees of a study: read from files or generated."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle, islice
from pathlib import Path
from typing import Any

from ...engines.contract import Answer
from ...generators.random_trees import random_tree
from ...generators.skeleton import block_loads
from ...generators.systems import system
from ...model.errors import InputError, ModelError
from ...model.formats import is_model_file, load
from ...model.formats.draft import located
from ...model.formats.text import PathLike, decode, normalise, parse_number, read_bytes
from ...model.tree import FaultTree

_OUR_FOLDERS = ("study.json", "counterexample.txt")  # the files that mark them

_LONGEST_RANGE = 100_000
DEFAULT_NODES = 46
DEFAULT_MULTIPARENT = 15
DEFAULT_DYNAMIC_NODES = 12


@dataclass(frozen=True, slots=True)
class Case:
    name: str
    tree: FaultTree | None
    problem: str = ""
    """Why there is no tree."""
    expected: Answer | None = None
    origin: Mapping[str, Any] = field(default_factory=dict)
    """The file that it came from, or the generator's arguments with the seed."""


def whole_numbers(text: str | None, option: str) -> list[int]:
    """A list such as "4", "2,4,8" or "1-12"."""
    numbers: list[int] = []
    for part in text.split(",") if text else ():
        first, dash, last = part.strip().partition("-")
        last = last if dash else first
        if not (
            first.isdecimal() and last.isdecimal() and 0 <= int(last) - int(first) < _LONGEST_RANGE
        ):
            raise InputError(f"{option} takes whole numbers such as 4, 2,4,8 or 1-12, not {text!r}")
        numbers += range(int(first), int(last) + 1)
    return numbers


def as_paths(files: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [files] if isinstance(files, str | os.PathLike) else list(files)


def model_files(paths: Iterable[PathLike]) -> list[str]:
    """The files named, and the models anywhere under the folders named."""
    files: list[str] = []
    for path in map(str, paths):
        found = _models_under(path) if os.path.isdir(path) else []
        files += map(str, found) if found else [path]
    return list(dict.fromkeys(files))


def _models_under(top: str) -> list[Path]:
    """Result folders and saved counterexamples further down are our output, not input."""
    found = []
    for folder, inner, names in os.walk(top):
        inner[:] = [
            name
            for name in inner
            if not name.startswith(".")
            and not any(Path(folder, name, mark).exists() for mark in _OUR_FOLDERS)
        ]
        found += [Path(folder, name) for name in names if name not in _OUR_FOLDERS]
    return sorted(filter(is_model_file, found))


def read_case(
    file: str,
    *,
    top: str | None,
    time: float | None,
    rules: str | None = None,
    expected: Answer | None = None,
) -> Case:
    """A file that cannot be solved becomes a case without a tree, so that the rest still run."""
    try:
        if os.path.isdir(file):
            raise ModelError("this folder has no .xml, .dft, .json or .system files")
        tree = load(file, top=top, time=time, rules=rules)
        tree.probabilities()
    except ModelError as error:
        error.file = error.file or file
        return Case(file, None, problem=str(error), origin={"file": file})
    return Case(file, tree, expected=expected, origin={"file": file})


def file_cases(
    paths: Iterable[PathLike],
    *,
    top: str | None,
    time: float | None,
    expected: PathLike | None,
    rules: str | None = None,
) -> Iterator[Case]:
    if expected and top:
        raise InputError("--expected gives values of whole models, so it cannot go with --top")
    known = _published_values(expected, rules or "storm") if expected else {}
    files = model_files(paths)
    if expected and known.keys().isdisjoint(Path(file).resolve() for file in files):
        raise InputError(f"{expected} lists none of these files; its paths are relative to itself")
    for file in files:
        value, its_time = known.get(Path(file).resolve(), (None, None))
        if time is not None and its_time not in (None, time):
            raise InputError(f"{expected} gives {file} at time {its_time:g}, not {time:g}")
        yield read_case(
            file, top=top, time=its_time if time is None else time, rules=rules, expected=value
        )


def _published_values(
    table: PathLike, rules: str
) -> dict[Path, tuple[Answer | None, float | None]]:
    """By file, the value and the mission time in a CSV of known values."""
    known: dict[Path, tuple[Answer | None, float | None]] = {}
    try:
        rows = csv.DictReader(io.StringIO(normalise(decode(read_bytes(table)))))
        rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or []]
        if not {"file", "expected"} <= set(rows.fieldnames):
            raise ModelError("needs the comma-separated columns 'file' and 'expected'", line=1)
        for row in rows:
            with located(rows.line_num):
                if None in row:
                    raise ModelError("has more fields than the header; is there a decimal comma?")
                cell = {key: (value or "").strip() for key, value in row.items()}
                value = None
                if cell["expected"] not in ("", "refuse"):
                    precision = parse_number(cell.get("rel_tol") or "0")
                    if not 0 <= precision < 1:
                        raise ModelError(f"rel_tol must be from 0 to below 1, not {precision:g}")
                    if (its_rules := cell.get("rules", "").lower() or "storm") != rules:
                        raise ModelError(f"its column 'rules' is {its_rules!r}, not {rules!r}")
                    least, most = cell["expected"], cell.get("expected_max") or cell["expected"]
                    value = Answer.over_orders(
                        parse_number(least), parse_number(most), precision=precision
                    )
                time = parse_number(cell["time"]) if cell.get("time") else None
                known[(Path(table).parent / cell["file"]).resolve()] = value, time
    except csv.Error as error:
        raise ModelError(f"is not valid CSV: {error}", file=os.fspath(table)) from None
    except ModelError as error:
        error.file = os.fspath(table)
        raise
    return known


def generated_case(name: str, seed: int, **knobs: Any) -> Case:
    return Case(name, random_tree(seed=seed, **knobs), origin={"seed": seed, **knobs})


def generated_cases(
    count: int,
    seed: int,
    nodes: int | None,
    multiparent: int | None,
    c: Sequence[int],
    **knobs: Any,
) -> Iterator[Case]:
    """Trees of one size and one multiparent count, taking each value of c in turn."""
    if multiparent is None:
        multiparent = max([min(DEFAULT_MULTIPARENT, ((nodes or DEFAULT_NODES) - 1) // 3), *c])
    if nodes is None:
        nodes = max(DEFAULT_NODES, 3 * multiparent + 1)
    block_loads(nodes, multiparent, None)
    values = c or [c for c in range(multiparent + 1) if is_possible(nodes, multiparent, c)]
    if count < len(values) and not c:  # a small study still spans the range
        values = [values[i * len(values) // count] for i in range(count)]
    for number, value in enumerate(islice(cycle(values), count)):
        own_seed = tree_seed(seed, number)
        yield generated_case(
            f"c{value}-seed{own_seed}",
            own_seed,
            nodes=nodes,
            multiparent=multiparent,
            c=value,
            **knobs,
        )


def system_cases(families: Sequence[str], count: int, seed: int) -> Iterator[Case]:
    """The families in turn. A closed form becomes the known value."""
    for number, family in enumerate(islice(cycle(families), count)):
        origin = {"seed": tree_seed(seed, number), "family": family}
        name, tree, known = system(family, tree_seed(seed, number))
        yield Case(name, tree, expected=None if known is None else Answer(known), origin=origin)


def dynamic_cases(
    count: int, seed: int, nodes: int | None, multiparent: int | None, **knobs: Any
) -> Iterator[Case]:
    """Small, since exact methods are exponential here, and with the multiparent count in turn."""
    nodes = nodes or DEFAULT_DYNAMIC_NODES
    for number in range(count):
        own_seed = tree_seed(seed, number)
        shared = number % (nodes // 4 + 1) if multiparent is None else multiparent
        yield generated_case(
            f"m{shared}-seed{own_seed}",
            own_seed,
            nodes=nodes,
            multiparent=shared,
            probabilities=(0.2, 0.8),
            **knobs,
        )


def tree_seed(study_seed: int, number: int) -> int:
    """Studies with different seeds share no tree."""
    return study_seed * 1_000_000 + number


def is_possible(nodes: int, multiparent: int, c: int) -> bool:
    try:
        block_loads(nodes, multiparent, c)
    except InputError:
        return False
    return True
