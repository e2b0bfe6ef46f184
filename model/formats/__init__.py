"""Reading and writing Open-PSA MEF, Galileo and Storm's JSON, and reading systems."""

import os
import re
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from ..bulk import without_collection
from ..errors import InputError, ModelError, ModelWarning
from ..tree import FaultTree
from .draft import Draft
from .source import Source
from .text import PathLike, normalise, read_bytes, under_some_decoding

SUFFIXES = {"mef": ".xml", "galileo": ".dft", "json": ".json"}
_MODEL_SUFFIXES = {".xml", ".mef", ".opsa", ".dft", ".galileo", ".json", ".system"}
# Imported on first use, so that a Galileo user does not wait for the XML library.
_WRITERS = {"mef": ".mef.writer", "galileo": ".galileo", "json": ".storm_json"}
_READERS = {**_WRITERS, "mef": ".mef.reader", "system": ".system"}
_SYSTEM_START = re.compile(r"\s*+(#|system\s+[\d.]+\s*(#|$))", re.IGNORECASE | re.MULTILINE)
_SYSTEM_STATEMENT = re.compile(
    r"\s*+(default|component|cut|path|terminals|link|arc)\s", re.IGNORECASE
)
_GALILEO_TOP = re.compile(r"^[ \t]*+toplevel\s", re.IGNORECASE | re.MULTILINE)
_PAST_COMMENTS = re.compile(r"(?:\s|//[^\n]*|/\*.*?\*/)*+(.?)", re.DOTALL)


def load(
    path: PathLike | Sequence[PathLike],
    *,
    top: str | None = None,
    time: float | None = None,
    rules: str | None = None,
    includes_from: PathLike | None = None,
) -> FaultTree:
    """Read a model file, standard input for "-", or a list of the files of one MEF model.

    The content decides the format. A model may include files from its own folder, and from
    `includes_from`.
    """
    paths = [path] if isinstance(path, str | os.PathLike) else path or [""]
    file, *companions = (os.fspath(its) for its in paths)
    allowed = None if includes_from is None else os.fspath(includes_from)

    def read(text: str) -> FaultTree:
        source = Source(normalise(text), None if file == "-" else file, tuple(companions), allowed)
        return _read(source, None, top, time, rules)

    try:
        return under_some_decoding(read_bytes(file), read)
    except ModelError as error:
        error.file = error.file or file
        raise


def loads(
    text: str,
    format: str | None = None,
    *,
    top: str | None = None,
    time: float | None = None,
    rules: str | None = None,
) -> FaultTree:
    """Read a model from text: "mef", "galileo", "json" or "system", detected if not given."""
    return _read(Source(normalise(text)), format, top, time, rules)


@without_collection()
def _read(
    source: Source, format: str | None, top: str | None, time: float | None, rules: str | None
) -> FaultTree:
    format = format or _detect(source.text)
    if source.companions and format != "mef":
        raise ModelError("only a MEF model can span several files")
    draft: Draft = import_module(_READERS.get(format) or known_format(format), __name__).read(
        source
    )
    tree = draft.finish(top, time, rules)
    for doubt in draft.doubts:
        doubt.file = doubt.file or source.file
        warnings.warn(str(doubt), ModelWarning, stacklevel=4)
    return tree


def dumps(tree: FaultTree, format: str) -> str:
    """Write a tree as "mef", "galileo" or "json", keeping its shape and every digit."""
    text: str = import_module(_WRITERS[known_format(format)], __name__).write(tree)
    return text


def known_format(format: str) -> str:
    if format not in SUFFIXES:
        raise InputError(f"unknown format {format!r}: use {', '.join(SUFFIXES)}")
    return format


def is_model_file(path: Path) -> bool:
    """Whether a file found in a folder is, by its name, meant as a model."""
    name = Path(path.name.lower().removesuffix(".gz"))
    return name.suffix in _MODEL_SUFFIXES and not path.name.startswith(".") and path.is_file()


def _detect(text: str) -> str:
    if not text or text.isspace():
        raise ModelError("the file is empty", line=1)
    if _SYSTEM_START.match(text):
        if _GALILEO_TOP.search(text):
            raise ModelError("in Galileo a comment starts with //, not #", line=1)
        return "system"
    if _SYSTEM_STATEMENT.match(text) and ";" not in text:
        return "system"  # without its first line, which the reader asks for
    start = _PAST_COMMENTS.match(text)
    return {"<": "mef", "{": "json", "[": "json"}.get(start[1] if start else "", "galileo")
