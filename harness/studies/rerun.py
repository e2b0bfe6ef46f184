"""A study made again from what its folder holds."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...engines.registry import EngineLike
from ...model.errors import InputError, ModelError
from ...model.formats.text import PathLike
from ..folders import store
from ..folders.records import TreeRecord
from ..inputs.cases import Case
from ..judging.results import Results
from .lifecycle import Plan, carry_out


def rerun(
    folder: PathLike,
    *,
    engines: Sequence[EngineLike] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> Results:
    """What `ftbench rerun` does: the folder's trees, settings and engines, as they are today.

    With `engines`, it is a plain study of those on the same trees.
    """
    old = Path(folder)
    manifest, records = store.read_manifest(old), store.read_trees(old)
    if not records:
        raise InputError(f"{old} was stopped before its trees were stored: repeat its command")
    settings = manifest.settings if jobs is None else replace(manifest.settings, jobs=jobs)
    cases = [_stored_case(old, record) for record in records]
    if engines:
        plan = Plan(
            "run", cases, [engines] if isinstance(engines, str | Path) else engines, settings
        )
    else:
        names = [info.spelling for info in manifest.engines]
        plan = Plan(manifest.kind, cases, names, settings, manifest.pairs)
    return carry_out(plan, out, scheduler, progress)


def _stored_case(folder: Path, record: TreeRecord) -> Case:
    if record.problem:
        return Case(record.name, None, record.problem, origin=record.origin)
    try:
        tree = store.read_tree(folder, record.number)
    except ModelError as error:
        return Case(record.name, None, f"{record.name}: {error}", origin=record.origin)
    return Case(record.name, tree, expected=record.known_value, origin=record.origin)
