"""Our own binary decision diagram, for which variable orders race."""

from ...model.tree import FaultTree
from ..contract import Answer, Engine
from ..core import _native
from ..core.bridge import families, in_bytes, known_order, on_circuit
from ..progress import listener

_RACE = "race"


def bdd(
    tree: FaultTree, *, simplify: bool = True, order: str = _RACE, memory: int = 2**31
) -> Answer:
    alone = "" if known_order(order, _RACE) == _RACE else order
    found = on_circuit(_native.bdd, tree, simplify, in_bytes(memory), alone, listener())
    return Answer(
        found.value,
        message=f"{found.vertices:,} nodes",
        via=families("bdd", simplify),
        work=found.work,
    )


ENGINE = Engine("bdd", bdd, summary="a compiled BDD that races variable orders")
