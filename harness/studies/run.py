"""The main job: trees times engines, to a verdict and a plot."""

from collections.abc import Iterable, Sequence
from os import PathLike as AnyPath

from ...engines.registry import EngineLike
from ...model.errors import InputError
from ..comparator import DEFAULT_TOLERANCE
from ..running.outcome import parse_memory
from .cases import PathLike, file_cases, generated_cases
from .conduct import Plan
from .finish import carry_out
from .records import Settings
from .results import Results

DEFAULT_ENGINES = ("sfpa", "pyeda", "inclusion-exclusion", "monte-carlo", "exact")
DEFAULT_COUNT = 150


def run(
    files: PathLike | Iterable[PathLike] = (),
    *,
    engines: Sequence[EngineLike] = DEFAULT_ENGINES,
    count: int | None = None,
    seed: int = 0,
    nodes: int | None = None,
    multiparent: int | None = None,
    c: Sequence[int] = (),
    time: float | None = None,
    top: str | None = None,
    expected: PathLike | None = None,
    timeout: float = 10.0,
    memory: str = "4G",
    repeat: int = 1,
    jobs: int = 1,
    tolerance: float = DEFAULT_TOLERANCE,
    precision: float = 0.0,
    strict: bool = False,
    out: PathLike | None = None,
    progress: bool = False,
) -> Results:
    """What `ftbench run` does, with the same options.

    The result has `folder`, `verdicts` and `exit_status`; `load_results(folder)` has the runs.
    """
    settings = Settings(
        timeout, parse_memory(memory), repeat, seed, tolerance, precision, strict, jobs
    )
    paths = [files] if isinstance(files, str | AnyPath) else list(files)
    if paths:
        _refuse("generated trees", count=count, nodes=nodes, multiparent=multiparent, c=c or None)
        cases = file_cases(paths, top=top, time=time, expected=expected)
    else:
        _refuse("files", time=time, top=top, expected=expected)
        cases = generated_cases(
            DEFAULT_COUNT if count is None else count, seed, nodes, multiparent, c
        )
    plan = Plan("run", list(cases), [engines] if isinstance(engines, str) else engines, settings)
    return carry_out(plan, out, progress)


def _refuse(meant_for: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} applies only to {meant_for}")
