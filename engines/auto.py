"""The default engine: simplify, then let a diagram and tables compete for each module."""

from contextlib import suppress

from ..model.gates import ALL_KINDS
from ..model.tree import FaultTree, is_dynamic
from .contract import Answer, Engine, Unsupported, methods_used
from .core import _native
from .core.bridge import SIMPLIFIED
from .exact import exact
from .tuned.elimination import MAX_COST, planned


def auto(
    tree: FaultTree,
    *,
    memory: int = 2**31,
    bdd: bool = True,
    max_cost: float = MAX_COST,
    threads: int = 0,
) -> Answer:
    """With `bdd` off, what tables cannot do goes to `exact`."""

    def static(tree: FaultTree) -> Answer:
        method = _native.either if bdd else _native.elimination
        try:
            found = planned(method, tree, True, memory, max_cost, threads)
        except Unsupported as reason:
            if not bdd:
                with suppress(Unsupported):
                    return Answer(exact(tree), message="chose exact", via=(SIMPLIFIED, "exact"))
            raise Unsupported(f"{reason}; for an estimate, use the engine monte-carlo") from None
        counts = {"bdd": found.diagrams, "elimination": found.contractions}
        chosen = {method: count for method, count in counts.items() if count}
        message = f"chose {methods_used(chosen) or 'simplification alone'}"
        return Answer(found.value, message=message, via=(SIMPLIFIED, *chosen))

    if is_dynamic(tree):
        from .dynamic.auto import dynamic_auto

        return dynamic_auto(tree, lambda part: static(part).value)
    return static(tree)


ENGINE = Engine(
    "auto",
    auto,
    summary="simplifies, then picks a BDD or elimination for each module",
    gates=ALL_KINDS,
    family=SIMPLIFIED,
    imports=(f"{__package__}.dynamic.auto",),
)
