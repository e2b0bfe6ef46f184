"""The experiments of the SFPA paper's Section 11, on trees made as its own were."""

from collections.abc import Iterator
from random import Random
from typing import Any

from ....engines.registry import installed
from ....generators.random_trees import random_tree
from ....model.structure import structure
from ...folders.records import Settings
from ...folders.results import Results
from ...inputs.cases import Case, generated_case, tree_seed
from ...reporting.document import Section
from ...studies.conduct import Plan, conduct
from .. import KIND_PREFIX, Reproduction, Request
from .published import LIKE_FOR_LIKE, MEANS, SCALING, TIMEOUT, TREES

_QUICK_TREES = 8
_QUICK_TIMEOUT = 5.0
_SPREAD = 0.5  # the paper gives means only, so counts range over half of each to either side
_BASIC_SHARE = 0.65  # of the nodes, under SCRAM's other knobs at their defaults
_SCALING_C = 3
_SCALING_SIZES = (250, 500, 1000, 2000, 4000, 8000)


def reproduce(request: Request) -> Reproduction:
    peers = [*installed(["cudd", "oxidd"])[:1], *installed(["scram"])]
    pairs = (*LIKE_FOR_LIKE, *(("sfpa", peer) for peer in peers))
    engines = list(dict.fromkeys(name for pair in pairs for name in pair))
    engines += [f"process:{name}" for name in ["sfpa", *peers] if name != "scram" and peers]
    timeout = _QUICK_TIMEOUT if request.quick else TIMEOUT
    plan = Plan(
        f"{KIND_PREFIX}sfpa",
        list(cases(request.seed, request.quick)),
        engines,
        Settings(timeout, seed=request.seed, jobs=request.jobs),
        pairs,
    )
    results = conduct(plan, request.out, request.scheduler, request.progress)
    from ...reporting.outputs import summary  # slow to import, so not before the runs

    return Reproduction(results.folder, results.exit_status, summary(results))


def sections(results: Results) -> list[Section]:
    from .reading import reading  # it draws, and so is slow to import

    return reading(results)


def cases(seed: int, quick: bool) -> Iterator[Case]:
    rng, count = Random(f"sfpa {seed}"), _QUICK_TREES if quick else TREES
    shapes: list[tuple[str, dict[str, Any]]] = []
    for name, means in MEANS.items():
        for nodes, shared in zip(*(_around(mean, count, rng) for mean in means), strict=True):
            knobs = _knobs(nodes, shared, tree_seed(seed, len(shapes)), rng)
            shapes.append((name, {"scram": knobs}))
    for nodes in _SCALING_SIZES[:4] if quick else _SCALING_SIZES:
        shape = {"nodes": nodes, "multiparent": nodes // 10, "c": _SCALING_C}
        shapes += [(SCALING, shape)] * (1 if quick else 5)
    for number, (name, shape) in enumerate(shapes):
        own_seed = tree_seed(seed, number)
        yield generated_case(f"{name}, seed {own_seed}", own_seed, **shape)


def _knobs(nodes: int, multiparent: int, seed: int, rng: Random) -> dict[str, float]:
    """The paper does not give them, so they are searched for until the tree has these counts."""
    basic, common = _BASIC_SHARE * nodes, 2 * multiparent / nodes
    while True:
        share = round(min(common * rng.uniform(0.85, 1.15), 0.85), 4)
        knobs = {
            "num-basic": round(basic * rng.uniform(0.95, 1.05)),
            "common-b": share,
            "common-g": share,
        }
        tree = random_tree(seed=seed, scram=knobs)
        shared = len(structure(tree).multiparent)
        if (len(tree), shared) == (nodes, multiparent):
            return knobs
        basic *= (nodes / len(tree)) ** 0.3
        common *= ((multiparent + 1) / (shared + 1)) ** 0.3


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
