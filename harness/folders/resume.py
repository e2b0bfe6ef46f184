"""Deciding whether a folder's results and a new study's may be mixed."""

from contextlib import suppress
from dataclasses import asdict
from itertools import count
from pathlib import Path

from ...model.errors import InputError
from . import store
from .records import Manifest

DEFAULT_PARENT = Path("ftbench-results")


def require_same_study(folder: Path, manifest: Manifest) -> None:
    if changes := differences(store.read_manifest(folder), manifest):
        raise InputError(
            f"{folder} holds a different study ({'; '.join(changes)}), and results are never "
            "mixed: choose another --out, or repeat the original command to resume"
        )


def differences(old: Manifest, new: Manifest) -> list[str]:
    changes = [] if old.kind == new.kind else [f"it was made by '{old.kind}'"]
    before, now = asdict(old.settings), asdict(new.settings)
    changes += [
        f"{key} was {before[key]}, now {now[key]}" for key in now if before[key] != now[key]
    ]
    if old.pairs != new.pairs:
        changes.append("its engines are paired differently")
    if old.trees != new.trees:
        changes.append("the trees differ")
    engines = {info.name: info for info in old.engines}
    if engines.keys() != {info.name for info in new.engines}:
        changes.append(f"its engines are {', '.join(engines)}")
    else:
        changes += [
            f"{info.name} has changed" for info in new.engines if info != engines[info.name]
        ]
    if old.provenance["machine"] != new.provenance["machine"]:
        changes.append("it was timed on another kind of machine")
    was, is_now = old.provenance["versions"], new.provenance["versions"]
    return changes + [
        f"{key} was {was[key]}" for key in was if is_now.get(key, was[key]) != was[key]
    ]


def default_folder(manifest: Manifest) -> Path:
    """Where this same study was interrupted, or else a new folder."""
    for folder in sorted(DEFAULT_PARENT.glob(f"{manifest.kind}-*")):
        with suppress(InputError):
            unfinished = not (folder / store.FINISHED).exists()
            if unfinished and not differences(store.read_manifest(folder), manifest):
                return folder
    return new_folder(manifest.kind)


def new_folder(kind: str) -> Path:
    names = (DEFAULT_PARENT / f"{kind}-{number}" for number in count(1))
    return next(folder for folder in names if not folder.exists())
