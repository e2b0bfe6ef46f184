"""SFPA's tables on a low-width schedule, instead of the dominators'."""

from collections.abc import Callable

from ...model.errors import InputError
from ...model.tree import FaultTree
from ..contract import Answer, Engine
from ..core import _native
from ..core.bridge import families, in_bytes, on_circuit, thread_count
from ..progress import listener

MAX_COST = 1e12


def elimination(
    tree: FaultTree,
    *,
    memory: int = 2**30,
    max_cost: float = MAX_COST,
    simplify: bool = True,
    threads: int = 0,
    seed: int = 0,
) -> Answer:
    found = planned(_native.elimination, tree, simplify, memory, max_cost, threads, seed)
    message = f"width {found.width}"
    if found.fixed:
        message += f", conditioned on {found.fixed} variables"
    via = families("elimination", simplify)
    return Answer(found.value, message=message, via=via, work=found.work)


def planned(
    method: Callable[..., _native.Solution],
    tree: FaultTree,
    simplify: bool,
    memory: int,
    max_cost: float,
    threads: int,
    seed: int = 0,
) -> _native.Solution:
    """Call a method of the core that may search for a plan."""
    if not max_cost >= 0:
        raise InputError(f"max_cost must be at least 0, not {max_cost}")
    means = in_bytes(memory), max_cost, thread_count(threads), seed % 2**40
    return on_circuit(method, tree, simplify, *means, listener())


ENGINE = Engine(
    "elimination", elimination, summary="simplification, then tables in a low-width order"
)
