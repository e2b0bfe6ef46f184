"""Writing a model for other tools, or as a drawing."""

import gzip
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..dynamics import contested
from ..edit import renamed
from ..errors import InputError, ModelError, ModelWarning
from ..laws import Erlang, Formula, LogNormal
from ..portable import conventional
from ..tree import FaultTree, gate_kinds, graph_of, has_laws, is_dynamic
from . import dumps, load
from .drawing import as_dot, as_svg
from .names import legal_names
from .text import PathLike

MAX_DRAWN = 20_000
_BY_SUFFIX = {
    **dict.fromkeys((".xml", ".mef", ".opsa"), "mef"),
    **dict.fromkeys((".dft", ".galileo"), "galileo"),
    **dict.fromkeys((".dot", ".gv"), "dot"),
    ".json": "json",
    ".svg": "svg",
}


def convert(
    source: PathLike | Sequence[PathLike],
    target: PathLike,
    *,
    format: str | None = None,
    extensions: bool = False,
    top: str | None = None,
    time: float | None = None,
    rules: str | None = None,
    includes_from: PathLike | None = None,
) -> None:
    """What `ftbench convert` does. The target "-" is standard output."""
    name = os.fspath(target).lower()
    format = format.lower() if format else _BY_SUFFIX.get(Path(name.removesuffix(".gz")).suffix)
    if format is None or format not in _BY_SUFFIX.values():
        raise InputError(
            "give --format mef, galileo, json, dot or svg, or a file with such a suffix"
        )
    sources = [source] if isinstance(source, str | os.PathLike) else source
    if name != "-" and Path(target).resolve() in (Path(its).resolve() for its in sources):
        raise InputError(f"{os.fspath(target)} is the model itself: choose another name")
    tree = load(source, top=top, time=time, rules=rules, includes_from=includes_from)
    data = _written(tree, format, extensions).encode(errors="backslashreplace")
    data = gzip.compress(data, mtime=0) if name.endswith(".gz") else data
    if name == "-":
        sys.stdout.buffer.write(data)
    else:
        Path(target).write_bytes(data)


def _written(tree: FaultTree, format: str, extensions: bool) -> str:
    if format == "svg" and len(tree) > MAX_DRAWN:
        raise ModelError(f"{len(tree):,} nodes are too many to draw: choose a subtree with --top")
    if format in ("dot", "svg"):
        return as_dot(tree) if format == "dot" else as_svg(tree)
    if format != "mef" and not extensions and (foreign := gate_kinds(tree) & {"not", "xor"}):
        raise ModelError(
            f"Storm's formats have no {min(foreign).upper()} gate: use MEF, or give --extensions "
            "for a file that only ftbench reads"
        )
    plain = tree if is_dynamic(tree) else conventional(tree)
    text = dumps(plain if format == "mef" else _distinct_to_storm(plain), format)
    unwritable = (Erlang, LogNormal) if format == "mef" else (Formula,)
    if any(isinstance(event, unwritable) for event in tree.events.values()):
        _warn(f"some laws are written as their value at time {tree.time:g}, and hold only then")
    elif tree.time is not None and format != "json" and has_laws(tree):
        _warn("this format holds no mission time: give --time again when you solve the file")
    if gate_kinds(tree) & {"pand-excl", "por-excl"}:
        _warn("Storm reads exclusive gates, but computes with them as if they were inclusive")
    if tree.rules == "merle" and contested(tree):
        _warn("other tools will not apply Merle's rules to this model")
    return text


def _distinct_to_storm(tree: FaultTree) -> FaultTree:
    """Storm reads a space or a hyphen in a name as an underscore."""
    names = graph_of(tree).names
    if len({re.sub("[ -]", "_", name) for name in names}) == len(names):
        return tree
    return renamed(tree, legal_names(names, re.compile("[^ -]+")))


def _warn(text: str) -> None:
    warnings.warn(text, ModelWarning, stacklevel=4)
