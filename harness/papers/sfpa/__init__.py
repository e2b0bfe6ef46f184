"""The experiments of the SFPA paper's Section 11, on trees generated to its published means."""

from collections.abc import Iterator
from random import Random

from ....engines.registry import installed
from ....model.errors import InputError
from ...folders.records import Settings
from ...folders.results import Results
from ...inputs.cases import Case, generated_case, tree_seed
from ...reporting.document import Section
from ...studies.conduct import Plan, conduct
from .. import KIND_PREFIX, Reproduction, Request
from .published import MEANS, SCALING, TIMEOUT, TREES

_QUICK_TREES = 8
_QUICK_TIMEOUT = 5.0
_SPREAD = 0.5  # the paper gives means only, so counts range over half of each to either side
_SCALING_C = 3
_SCALING_SIZES = (250, 500, 1000, 2000, 4000, 8000)


def reproduce(request: Request) -> Reproduction:
    compiled = installed(["cudd", "oxidd"])[:1]
    baselines = [*compiled, *installed(["scram"])]
    if not baselines:
        raise InputError("the paper compares with a BDD: pip install oxidd, or install SCRAM")
    engines = ["sfpa", *baselines, *(f"process:{name}" for name in ["sfpa", *compiled])]
    timeout = _QUICK_TIMEOUT if request.quick else TIMEOUT
    plan = Plan(
        f"{KIND_PREFIX}sfpa",
        list(cases(request.seed, request.quick)),
        engines,
        Settings(timeout, seed=request.seed, jobs=request.jobs),
        tuple(("sfpa", baseline) for baseline in baselines),
    )
    results = conduct(plan, request.out, request.scheduler, request.progress)
    from ...reporting.outputs import summary  # slow to import, so not before the runs

    return Reproduction(results.folder, results.exit_status, summary(results))


def sections(results: Results) -> list[Section]:
    from .reading import reading  # it draws, and so is slow to import

    return reading(results)


def cases(seed: int, quick: bool) -> Iterator[Case]:
    rng, count = Random(f"sfpa {seed}"), _QUICK_TREES if quick else TREES
    shapes: list[tuple[str, dict[str, int]]] = []
    for name, means in MEANS.items():
        counts = zip(*(_around(mean, count, rng) for mean in means), strict=True)
        shapes += [(name, {"nodes": n, "multiparent": m}) for n, m in counts]
    for nodes in _SCALING_SIZES[:4] if quick else _SCALING_SIZES:
        shape = {"nodes": nodes, "multiparent": nodes // 10, "c": _SCALING_C}
        shapes += [(SCALING, shape)] * (1 if quick else 5)
    for number, (name, shape) in enumerate(shapes):
        own_seed = tree_seed(seed, number)
        yield generated_case(f"{name}, seed {own_seed}", own_seed, **shape)


def _around(mean: float, count: int, rng: Random) -> list[int]:
    """Evenly spread whole numbers with this mean, in random order."""
    values: list[int] = []
    owed = 0.0
    for place in range(count):
        owed += mean * (1 + _SPREAD * (2 * place / (count - 1) - 1))
        values.append(round(owed))
        owed -= values[-1]
    rng.shuffle(values)
    return values
