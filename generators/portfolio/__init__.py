"""The kinds of tree that `ftbench check` draws from. Plain random trees miss most faults."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import count, cycle
from random import Random
from typing import NamedTuple

from ...model.errors import InputError
from ...model.gates import DEPENDENCY_KINDS, DYNAMIC_KINDS, PRIORITY_KINDS, RESTRICTION_KINDS
from ...model.shapes import refusal
from ...model.tree import FaultTree, gate_kinds, is_dynamic
from ..families import Solved
from . import dynamic, large, small
from .exhaustive import all_shapes
from .laws import in_time
from .sketch import Scope, balanced

SMALL_SHAPES = "all small shapes"
EACH_DECADE = "each decade"
DECADES = (13, 2, 8, 5, 11, 3, 10, 6, 12, 4, 9, 7)  # far apart first

# Past a machine word, past Python's recursion limit, past a byte, and some below each.
_SIZES = (140, 2500, 40, 600, 75, 280)
_SMALLEST_LARGE = 14
_TRIES = 100


class Probe(NamedTuple):
    tree: FaultTree
    known: float | None = None  # its answer in closed form
    layout: str = ""  # of its file, if the engine gets one


class Kind(NamedTuple):
    name: str
    draw: Callable[..., FaultTree | Solved]
    large: bool = False
    needs: tuple[str, ...] = ()  # one of these gate kinds must be allowed
    related: bool = False  # check the relations on it too
    shape: str = ""  # that it is about, so that it goes when that is avoided


KINDS = (
    Kind(SMALL_SHAPES, balanced),
    Kind("true trees", small.true_tree),
    Kind("tangled sharing", small.tangle, shape="sharing"),
    Kind("child of its dominator", small.child_of_dominator, shape="sharing"),
    Kind("nested sharing", small.nested_sharing, shape="sharing"),
    Kind("overlapping sharing", small.overlapping_sharing, shape="sharing"),
    Kind("shared gates", small.shared_gates, shape="shared-gates"),
    Kind("many parents", small.many_parents, shape="sharing"),
    Kind("one-input gates", small.one_input_gates, shape="one-input-gates"),
    Kind("repeated inputs", small.repeated_inputs, shape="repeated-inputs"),
    Kind("look-alike gates", small.look_alike_gates),
    Kind("look-alike names", small.look_alike_names),
    Kind("unusual names", small.unusual_names, shape="unusual-names"),
    Kind("shared negation", small.shared_negation, needs=("not",)),
    Kind("constants", small.constants, needs=("true", "false")),
    Kind("probabilities 0 and 1", small.zeros_and_ones, shape="certain-events"),
    Kind(EACH_DECADE, small.in_decade),
    Kind("long digits", small.long_digits),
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
    Kind("small dynamic parts", dynamic.small_parts, needs=tuple(dynamic.PART_KINDS)),
    Kind("random dynamic", dynamic.random_dynamic, large=True, needs=tuple(DYNAMIC_KINDS)),
    Kind("medium random", large.medium_random, large=True),
    Kind("wide gates", large.wide_gate, large=True, needs=("and", "or")),
    Kind("deep chains", large.deep_chain, large=True, needs=("and", "or")),
    Kind("many events", large.many_events, large=True),
    Kind("common causes", large.common_causes, large=True, needs=("and", "or")),
    Kind("distant sharing", large.distant_sharing, large=True, shape="sharing"),
    Kind("many modules", large.shared_modules, large=True, needs=("and", "or")),
    Kind("wide voting", large.voting, large=True, needs=("atleast",)),
    Kind("long parity", large.parity, large=True, needs=("xor",)),
    Kind("network systems", large.network_system, large=True),
    Kind("heavy sharing, by relations", large.heavy_sharing, large=True, related=True),
)


def kind_of_family(family: str) -> Kind:
    return Kind(family, partial(large.network_system, family=family), large=True)


def kinds_for(gates: tuple[str, ...], avoid: Collection[str] = ()) -> list[Kind]:
    possible = (kind for kind in KINDS if not kind.needs or set(kind.needs) & set(gates))
    return [kind for kind in possible if kind.shape not in avoid]


class Source:
    """A seeded stream of one kind's trees. A change of `max_nodes` shows in the next."""

    def __init__(self, kind: Kind, scope: Scope, seed: int) -> None:
        self.kind = kind
        self.max_nodes = self.ceiling = scope.max_nodes  # for now, and for good
        self._scope = scope
        self._rng = Random(f"{kind.name} {seed}")
        self._drawn = self._draw()
        self._turns = count(len(kind.name))  # so that the kinds start at different turns

    def next(self) -> Probe | None:
        """The next tree, or None if the kind is used up or does not fit the scope."""
        for _, drawn in zip(range(_TRIES), self._drawn, strict=False):
            if drawn is not None:
                probe = Probe(*drawn) if isinstance(drawn, Solved) else Probe(drawn)
                if fits(probe.tree, self._scope._replace(max_nodes=self.max_nodes)):
                    return self._varied(probe)
        return None

    def _varied(self, probe: Probe) -> Probe:
        scope, turn = self._scope, next(self._turns)
        if scope.laws and not is_dynamic(probe.tree):
            fitted = self.kind.name == EACH_DECADE  # its probabilities are its point
            probe = Probe(in_time(probe.tree, scope.laws, self._rng, 0 if fitted else turn))
        layouts = ("", *scope.layouts)
        return probe._replace(layout=layouts[turn % len(layouts)])

    def _draw(self) -> Iterator[FaultTree | Solved | None]:
        kind, rng, scope = self.kind, self._rng, self._scope
        if DYNAMIC_KINDS.isdisjoint(kind.needs):
            scope = scope._replace(gates=tuple(g for g in scope.gates if g not in DYNAMIC_KINDS))
        if kind.name == SMALL_SHAPES:
            yield from (kind.draw(shape, rng) for shape in all_shapes(scope))
        elif kind.name == EACH_DECADE:
            yield from (kind.draw(rng, scope, decade) for decade in cycle(DECADES))
        elif not kind.large:
            yield from (kind.draw(rng, scope) for _ in count())
        else:
            room = self.max_nodes
            for size in cycle(_SIZES):
                size = min(size + rng.randrange(size // 8), self.max_nodes)
                size, room = self.max_nodes if self.max_nodes > room else size, self.max_nodes
                try:
                    yield kind.draw(rng, scope, size) if size >= _SMALLEST_LARGE else None
                except InputError:  # these gate kinds give no tree of this shape
                    yield None


def fits(tree: FaultTree, scope: Scope) -> bool:
    allowed = len(tree) <= scope.max_nodes and gate_kinds(tree).issubset(scope.gates)
    return allowed and not refusal(tree, scope.avoid, scope.min_probability)
