"""The default engine: it picks another, and says which."""

from ..model.structure import analyse_sharing
from ..model.tree import FaultTree, graph_of
from . import bottom_up, exact
from .contract import Answer, Engine
from .sfpa.algorithms import ALGORITHM_2


def auto(tree: FaultTree) -> Answer:
    c = analyse_sharing(graph_of(tree).inputs).c
    chosen = bottom_up.ENGINE if c == 0 else ALGORITHM_2 if c <= 8 else exact.ENGINE
    return Answer(chosen.function(tree), message=f"chose {chosen.name}", via=(chosen.name,))


ENGINE = Engine("auto", auto, summary="chooses among the others")
