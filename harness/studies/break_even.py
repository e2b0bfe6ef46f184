"""A sweep of c at fixed sizes, to find where one engine overtakes another."""

from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from ...engines.registry import EngineLike, installed, name_of
from ...model.errors import InputError
from ...model.formats.text import PathLike
from ..console import warn
from ..folders.records import Settings
from ..folders.results import Results
from ..inputs.cases import Case, file_cases, generated_case, is_possible, tree_seed
from ..inputs.files import Reading, as_paths
from ..inputs.study_file import accepts_study_file
from ..running.outcome import parse_memory
from .conduct import Plan, conduct

CHALLENGERS = ("sfpa", "sfpa-table", "elimination")
BASELINES = ("pyeda", "cudd", "scram")


class _Effort(NamedTuple):
    sizes: Sequence[int]
    c: Sequence[int]
    trees: int
    timeout: float


_FULL = _Effort((75, 150, 300), (1, 2, 3, 4, 5, 6, *range(8, 27, 2)), 15, 1.0)
_QUICK = _Effort((60,), (1, 2, 4, 7, 10, 14, 18, 22), 5, 0.2)


@accepts_study_file
def break_even(
    files: PathLike | Iterable[PathLike] = (),
    *,
    engines: Sequence[EngineLike] = CHALLENGERS,
    against: Sequence[EngineLike] | None = None,
    sizes: Sequence[int] = (),
    c: Sequence[int] = (),
    count: int | None = None,
    quick: bool = False,
    seed: int = 0,
    time: float | None = None,
    timeout: float | None = None,
    memory: str = "4G",
    repeat: int = 1,
    jobs: int = 1,
    precision: float = 0.0,
    scheduler: str | None = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> Results:
    """What `ftbench break-even` does. The estimates are in tables/break-even.csv of the folder."""
    effort = _QUICK if quick else _FULL
    if against is None:
        against = installed(BASELINES)
        if progress and (missing := [name for name in BASELINES if name not in against]):
            warn(f"Left out, as not installed: {', '.join(missing)}. See 'ftbench engines'.")
    ours, theirs = _by_name(engines), _by_name(against)
    pairs = tuple((a, b) for a in ours for b in theirs if a != b)
    if not pairs:
        raise InputError("a break-even needs two different engines: give --engine and --against")
    settings = Settings(
        effort.timeout if timeout is None else timeout,
        parse_memory(memory),
        repeat,
        seed,
        precision=precision,
        jobs=jobs,
        give_up=True,
    )
    trees = effort.trees if count is None else count
    cases = [
        *_sweep(sorted(set(sizes or effort.sizes)), sorted(set(c or effort.c)), trees, seed),
        *file_cases(as_paths(files), Reading(time=time)),
    ]
    plan = Plan("break-even", cases, list((ours | theirs).values()), settings, pairs)
    return conduct(plan, out, scheduler, progress)


def _by_name(engines: Sequence[EngineLike]) -> dict[str, EngineLike]:
    return {name_of(one): one for one in ([engines] if isinstance(engines, str) else engines)}


def _sweep(sizes: list[int], values: list[int], count: int, seed: int) -> Iterator[Case]:
    """The multiparent count varies too, so that its effect can be told from that of c."""
    if count < 1:
        raise InputError(f"the count must be at least 1, not {count}")
    for nodes in sizes:
        if sum(is_possible(nodes, c, c) for c in values) < 2:
            raise InputError(f"a sweep needs two values of c that trees of {nodes} nodes can have")
    points = [(c, nodes) for c in values for nodes in sizes if is_possible(nodes, c, c)]
    for number, (c, nodes) in enumerate(point for point in points for _ in range(count)):
        own_seed = tree_seed(seed, number)
        most = max(c, nodes // 5) if c else 0
        multiparent = Random(f"sweep {own_seed}").randint(c, most)
        name = f"n{nodes}-c{c}-seed{own_seed}"
        yield generated_case(name, own_seed, nodes=nodes, multiparent=multiparent, c=c)
