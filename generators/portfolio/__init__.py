"""The kinds of tree that `ftbench check` draws from. Plain random trees miss most faults."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, cycle
from random import Random
from typing import NamedTuple

from ...model.errors import InputError
from ...model.gates import DEPENDENCY_KINDS, DYNAMIC_KINDS, PRIORITY_KINDS, RESTRICTION_KINDS
from ...model.tree import FaultTree, gate_kinds
from ..families import Solved
from . import dynamic, large, small
from .exhaustive import all_shapes
from .sketch import Scope, balanced

SMALL_SHAPES = "all small shapes"

# Past a machine word, past Python's recursion limit, past a byte, and some below each.
_SIZES = (140, 2500, 40, 600, 75, 280)
_SMALLEST_LARGE = 14
_TRIES = 30


class Probe(NamedTuple):
    tree: FaultTree
    known: float | None = None  # its answer in closed form


class Kind(NamedTuple):
    name: str
    draw: Callable[..., FaultTree | Solved]
    large: bool = False
    needs: tuple[str, ...] = ()  # one of these gate kinds must be allowed
    related: bool = False  # check the relations on it too


KINDS = (
    Kind(SMALL_SHAPES, balanced),
    Kind("true trees", small.true_tree),
    Kind("tangled sharing", small.tangle),
    Kind("child of its dominator", small.child_of_dominator),
    Kind("nested sharing", small.nested_sharing),
    Kind("overlapping sharing", small.overlapping_sharing),
    Kind("shared gates", small.shared_gates),
    Kind("many parents", small.many_parents),
    Kind("one-input gates", small.one_input_gates),
    Kind("repeated inputs", small.repeated_inputs),
    Kind("look-alike gates", small.look_alike_gates),
    Kind("look-alike names", small.look_alike_names),
    Kind("shared negation", small.shared_negation, needs=("not",)),
    Kind("constants", small.constants, needs=("true", "false")),
    Kind("probabilities 0 and 1", small.zeros_and_ones),
    Kind("tiny probabilities", small.tiny_probabilities),
    Kind("probabilities near 1", small.probabilities_near_one),
    Kind("equal probabilities", small.equal_probabilities),
    *(
        Kind(f"ties in {gate}", partial(dynamic.simultaneous_inputs, kind=gate), needs=(gate,))
        for gate in sorted(PRIORITY_KINDS)
    ),
    Kind("shared spares", dynamic.shared_spares, needs=("spare",)),
    Kind("spare subtrees", dynamic.spare_subtrees, needs=("spare",)),
    Kind("dependent inputs", dynamic.dependent_inputs, needs=tuple(DEPENDENCY_KINDS)),
    Kind("restricted events", dynamic.restricted_events, needs=tuple(RESTRICTION_KINDS)),
    Kind("random dynamic", dynamic.random_dynamic, large=True, needs=tuple(DYNAMIC_KINDS)),
    Kind("medium random", large.medium_random, large=True),
    Kind("wide gates", large.wide_gate, large=True, needs=("and", "or")),
    Kind("deep chains", large.deep_chain, large=True, needs=("and", "or")),
    Kind("many events", large.many_events, large=True),
    Kind("common causes", large.common_causes, large=True, needs=("and", "or")),
    Kind("many modules", large.shared_modules, large=True, needs=("and", "or")),
    Kind("wide voting", large.voting, large=True, needs=("atleast",)),
    Kind("long parity", large.parity, large=True, needs=("xor",)),
    Kind("network systems", large.network_system, large=True),
    Kind("heavy sharing, by relations", large.heavy_sharing, large=True, related=True),
)


def kind_of_family(family: str) -> Kind:
    return Kind(family, partial(large.network_system, family=family), large=True)


def kinds_for(gates: tuple[str, ...]) -> list[Kind]:
    return [kind for kind in KINDS if not kind.needs or set(kind.needs) & set(gates)]


class Source:
    """A seeded stream of one kind's trees. Lowering `max_nodes` takes effect at once."""

    def __init__(self, kind: Kind, scope: Scope, seed: int) -> None:
        self.kind = kind
        self.max_nodes = scope.max_nodes
        self._scope = scope
        self._rng = Random(f"{kind.name} {seed}")
        self._drawn = self._draw()

    def next(self) -> Probe | None:
        """The next tree, or None if the kind is used up or does not fit the scope."""
        for _, drawn in zip(range(_TRIES), self._drawn, strict=False):
            if drawn is not None:
                probe = Probe(*drawn) if isinstance(drawn, Solved) else Probe(drawn)
                if fits(probe.tree, self._scope._replace(max_nodes=self.max_nodes)):
                    return probe
        return None

    def _draw(self) -> Iterator[FaultTree | Solved | None]:
        kind, rng, scope = self.kind, self._rng, self._scope
        if DYNAMIC_KINDS.isdisjoint(kind.needs):
            scope = scope._replace(gates=tuple(g for g in scope.gates if g not in DYNAMIC_KINDS))
        if kind.name == SMALL_SHAPES:
            yield from (kind.draw(shape, rng) for shape in all_shapes(scope))
        elif not kind.large:
            yield from (kind.draw(rng, scope) for _ in count())
        else:
            for size in cycle(_SIZES):
                size = min(size + rng.randrange(size // 8), self.max_nodes)
                try:
                    yield kind.draw(rng, scope, size) if size >= _SMALLEST_LARGE else None
                except InputError:  # these gate kinds give no tree of this shape
                    yield None


def fits(tree: FaultTree, scope: Scope) -> bool:
    return len(tree) <= scope.max_nodes and gate_kinds(tree).issubset(scope.gates)
