"""What a generator measures of the trees that it tries."""

from collections.abc import Callable
from functools import cache

from ..model.errors import InputError
from ..model.tree import FaultTree


def width_of(tree: FaultTree) -> int:
    if (found := _registered_width()(tree)) is None:
        raise InputError("the tree has no width: its k-of-n gates are too wide")
    return found


@cache
def _registered_width() -> Callable[[FaultTree], int | None]:
    from importlib.metadata import entry_points

    for entry in entry_points(group="ftbench.measures", name="width"):
        measure: Callable[[FaultTree], int | None] = entry.load()
        return measure
    raise InputError("this ftbench cannot measure width: install it again with pip")
