"""The model files that a command was given, and reading them so that a bad one stops no other."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...model.errors import ModelError
from ...model.formats import is_model_file, load
from ...model.formats.text import PathLike
from ...model.tree import FaultTree
from ..console import warn

_OUR_FOLDERS = ("study.json", "counterexample.txt")  # the files that mark them


class Reading(NamedTuple):
    top: str | None = None
    time: float | None = None
    rules: str | None = None
    includes_from: PathLike | None = None
    companions: Sequence[PathLike] = ()

    def load(self, *files: str) -> FaultTree | ModelError:
        try:
            if os.path.isdir(files[0]):
                raise ModelError(
                    "this folder has no .xml, .dft, .json or .system files", file=files[0]
                )
            return load(
                [*files, *self.companions],
                top=self.top,
                time=self.time,
                rules=self.rules,
                includes_from=self.includes_from,
            )
        except ModelError as error:
            return error


def read_models(
    files: Iterable[tuple[str, Reading]],
) -> Iterator[tuple[str, FaultTree | ModelError]]:
    """Files that are each incomplete, but together make one model, are taken as that model."""
    parts = []
    for file, reading in files:
        model = reading.load(file)
        if isinstance(model, ModelError) and model.lacks_definitions and file != "-":
            parts.append((file, model, reading))
        else:
            yield file, model
    names = [file for file, _, _ in parts]
    whole = parts[0][2].load(*names) if len(parts) > 1 else None
    if isinstance(whole, FaultTree):
        warn(f"Reading as one model: {', '.join(names)}")
        yield " + ".join(names), whole
        return
    for file, error, _ in parts:
        if whole is not None:
            error.reason += f". Read with the other incomplete files: {whole}; see --with"
        yield file, error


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
