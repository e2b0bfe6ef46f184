"""Random fault trees, families of trees with known answers, and Hypothesis strategies."""

from typing import TYPE_CHECKING, Any

from .random_trees import random_tree
from .systems import system

if TYPE_CHECKING:
    from .strategies import fault_trees

__all__ = ["fault_trees", "random_tree", "system"]


def __getattr__(name: str) -> Any:
    if name != "fault_trees":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .strategies import fault_trees  # Hypothesis is slow to import

    return fault_trees
