"""The main job: trees times engines, to a verdict and a plot."""

from collections.abc import Iterable, Sequence

from ...engines.registry import EngineLike
from ...model.errors import InputError
from ...model.formats.text import PathLike
from ..comparator import DEFAULT_TOLERANCE
from ..folders.records import Settings
from ..folders.results import Results
from ..running.outcome import parse_memory
from .cases import as_paths, file_cases, generated_cases
from .conduct import Plan, conduct
from .study_file import accepts_study_file

DEFAULT_ENGINES = ("sfpa", "pyeda", "inclusion-exclusion", "monte-carlo", "exact")
DEFAULT_COUNT = 150


@accepts_study_file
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
    scheduler: str | None = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> Results:
    """What `ftbench run` does, with the same options.

    The result has `folder`, `verdicts` and `exit_status`; `load_results(folder)` has the runs.
    """
    settings = Settings(
        timeout, parse_memory(memory), repeat, seed, tolerance, precision, strict, jobs
    )
    if paths := as_paths(files):
        _refuse("generated trees", count=count, nodes=nodes, multiparent=multiparent, c=c or None)
        cases = file_cases(paths, top=top, time=time, expected=expected)
    else:
        _refuse("files", time=time, top=top, expected=expected)
        cases = generated_cases(
            DEFAULT_COUNT if count is None else count, seed, nodes, multiparent, c
        )
    plan = Plan("run", list(cases), [engines] if isinstance(engines, str) else engines, settings)
    return conduct(plan, out, scheduler, progress)


def _refuse(meant_for: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} applies only to {meant_for}")
