"""Reading and writing Open-PSA MEF, Galileo and Storm's JSON, and reading systems."""

import os
import re
import warnings
from importlib import import_module
from pathlib import Path

from ..errors import InputError, ModelError, ModelWarning
from ..tree import FaultTree
from .draft import Draft
from .text import PathLike, decode, normalise, read_bytes

SUFFIXES = {"mef": ".xml", "galileo": ".dft", "json": ".json"}
_MODEL_SUFFIXES = {".xml", ".mef", ".opsa", ".dft", ".galileo", ".json", ".system"}
# Imported on first use, so that a Galileo user does not wait for the XML library.
_WRITERS = {"mef": ".mef_writer", "galileo": ".galileo", "json": ".storm_json"}
_READERS = {**_WRITERS, "mef": ".mef_reader", "system": ".system"}
_SYSTEM_START = re.compile(r"\s*(#|system\s+[\d.]+\s*(#|$))", re.IGNORECASE | re.MULTILINE)


def load(
    path: PathLike, *, top: str | None = None, time: float | None = None, rules: str | None = None
) -> FaultTree:
    """Read a model file, or standard input for "-". The content decides the format."""
    try:
        return _read(decode(read_bytes(path)), None, top, time, rules, os.fspath(path))
    except ModelError as error:
        error.file = os.fspath(path)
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
    return _read(text, format, top, time, rules, None)


def _read(
    text: str,
    format: str | None,
    top: str | None,
    time: float | None,
    rules: str | None,
    file: str | None,
) -> FaultTree:
    text = normalise(text)
    format = format or _detect(text)
    draft: Draft = import_module(_READERS.get(format) or known_format(format), __name__).read(text)
    tree = draft.finish(top, time, rules)
    for doubt in draft.doubts:
        doubt.file = file
        warnings.warn(str(doubt), ModelWarning, stacklevel=3)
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
    first = text.lstrip()[:1]
    if not first:
        raise ModelError("the file is empty")
    if _SYSTEM_START.match(text):
        return "system"
    return {"<": "mef", "{": "json", "[": "json"}.get(first, "galileo")
