"""The default engine: simplify, then give each module to the method predicted cheapest."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from ..model.gates import ALL_KINDS
from ..model.tree import FaultTree, is_dynamic
from .bdd.compiled import Library, module_chance
from .chance import Chance
from .contract import Answer, Engine, Unsupported
from .exact import exact
from .modular.circuit import Circuit
from .modular.modules import FAMILY, methods_used, solve_by_modules
from .orders import DEFAULT_ORDER
from .tables.elimination import MAX_COST, plan

# An elimination's cost can be predicted, and a BDD's cannot. So a cheap elimination just runs,
# and otherwise a BDD gets as much memory as it could fill in the time that elimination would take.
_CHEAP = 5e7
_BDD_BYTES_PER_COST = 0.25
_LEAST_BDD_BYTES = 2**26
_OTHER_ORDERS = ("shared-first", "backwards", "small-first")


@cache
def _compiled_bdd() -> tuple[str, Callable[[int], Library]] | None:
    with suppress(ImportError):
        from .bdd.cudd import Cudd

        return "cudd", Cudd
    with suppress(ImportError):
        from .bdd.oxidd import Oxidd

        return "oxidd", Oxidd
    return None


def auto(tree: FaultTree, *, memory: int = 2**31, bdd: bool = True) -> Answer:
    """With `bdd` off, it behaves as it does where no compiled BDD is installed."""
    if is_dynamic(tree):
        from .dynamic.auto import dynamic_auto

        return dynamic_auto(tree, lambda static: auto(static, memory=memory, bdd=bdd).value)
    chosen: Counter[str] = Counter()

    def solve(module: Circuit) -> Chance:
        method, chance = _solve_module(module, memory, bdd)
        chosen[method] += 1
        return chance

    try:
        value = solve_by_modules(tree, solve)
    except Unsupported as reason:
        if bdd and _compiled_bdd():
            raise
        try:
            return Answer(exact(tree), message="chose exact", via=(FAMILY, "exact"))
        except Unsupported:
            raise Unsupported(f"{reason}; a compiled BDD may do it: pip install oxidd") from None
    return Answer(value, message=f"chose {methods_used(chosen) or 'simplification alone'}")


def _solve_module(module: Circuit, memory: int, bdd: bool) -> tuple[str, Chance]:
    quick = plan(module, memory, max_cost=0, worth=_CHEAP)
    if quick.is_feasible(memory, _CHEAP):
        return "elimination", quick.run()
    if bdd:
        allowed = min(memory, max(_LEAST_BDD_BYTES, quick.schedule.cost * _BDD_BYTES_PER_COST))
        if solved := _try_bdd(module, DEFAULT_ORDER, int(allowed)):
            return solved
    thorough = plan(module, memory, MAX_COST)
    if thorough.is_feasible(memory, MAX_COST):
        return "elimination", thorough.run()
    for order in _OTHER_ORDERS if bdd else ():
        if solved := _try_bdd(module, order, memory):
            return solved
    raise Unsupported(
        f"a module of width {thorough.schedule.width} is beyond every method in {memory >> 20} MiB"
    )


def _try_bdd(module: Circuit, order: str, memory: int) -> tuple[str, Chance] | None:
    if compiled := _compiled_bdd():
        name, library = compiled
        with suppress(MemoryError):
            return name, module_chance(library(memory), module, order)
    return None


ENGINE = Engine(
    "auto",
    auto,
    summary="simplifies, then picks elimination or a BDD for each module",
    gates=ALL_KINDS,
    family=FAMILY,
    imports=(f"{__package__}.bdd.cudd", f"{__package__}.dynamic.auto"),
)
