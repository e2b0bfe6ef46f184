"""Small dynamic trees, each kind built around one point on which solvers go wrong."""

from random import Random

from ...model.gates import DEPENDENCY_KINDS, PRIORITY_KINDS, RESTRICTION_KINDS, Gate
from ...model.laws import Exponential
from ...model.tree import FaultTree
from ..dynamic_trees import MISSION_TIME
from ..random_trees import random_tree
from .sketch import Scope, Sketch

PART_KINDS = PRIORITY_KINDS | RESTRICTION_KINDS | {"spare"}


def _sketch(rng: Random, scope: Scope) -> Sketch:
    return Sketch(rng, scope._replace(gates=tuple(kind for kind in scope.joining if kind != "xor")))


def _allowed(rng: Random, scope: Scope, kinds: frozenset[str]) -> str:
    return rng.choice(sorted(kinds.intersection(scope.gates)) or ["and"])


def _timed(sketch: Sketch, top: str, dormant: tuple[str, ...] = ()) -> FaultTree:
    rng = sketch.rng
    events = {
        name: Exponential(
            round(rng.uniform(0.5, 2), 2), dormancy=rng.choice((0, 0.3)) if name in dormant else 1
        )
        for name in sketch.events
    }
    return FaultTree(top, sketch.gates, events, MISSION_TIME, sketch.scope.rules)


def simultaneous_inputs(rng: Random, scope: Scope, kind: str) -> FaultTree:
    """One event can fail both inputs of a priority gate."""
    sketch = _sketch(rng, scope)
    shared = sketch.event()
    inputs = [sketch.gate([shared, sketch.event()]), rng.choice([shared, sketch.small(shared)])]
    rng.shuffle(inputs)
    return _timed(sketch, sketch.add(Gate(kind, inputs)))


def shared_spares(rng: Random, scope: Scope) -> FaultTree:
    sketch = _sketch(rng, scope)
    pool = [sketch.event() for _ in range(rng.randint(1, 2))]
    gates = [
        sketch.add(Gate("spare", [sketch.event(), *rng.sample(pool, rng.randint(1, len(pool)))]))
        for _ in range(rng.randint(2, 3))
    ]
    top = sketch.add(Gate(_allowed(rng, scope, frozenset({"and", "or", "pand"})), gates))
    return _timed(sketch, top, tuple(pool))


def spare_subtrees(rng: Random, scope: Scope) -> FaultTree:
    sketch = _sketch(rng, scope)
    primary, known = sketch.anything(), len(sketch.events)
    nested = sketch.add(Gate("spare", [sketch.event(), sketch.event()]))
    top = sketch.add(Gate("spare", [primary, rng.choice([nested, sketch.anything()])]))
    return _timed(sketch, top, tuple(sketch.events[known:]))


def dependent_inputs(rng: Random, scope: Scope) -> FaultTree:
    """The trigger is in view of the gate that sees its dependent."""
    sketch = _sketch(rng, scope)
    trigger, dependent = sketch.anything(), sketch.event()
    kind = _allowed(rng, scope, DEPENDENCY_KINDS)
    sketch.add(Gate(kind, [trigger, dependent], None, 0.4 if kind == "pdep" else None))
    inputs = rng.sample([trigger, rng.choice([dependent, sketch.small(dependent)])], 2)
    return _timed(sketch, sketch.add(Gate(_allowed(rng, scope, PRIORITY_KINDS | {"and"}), inputs)))


def restricted_events(rng: Random, scope: Scope) -> FaultTree:
    sketch = _sketch(rng, scope)
    top = sketch.join([sketch.event() for _ in range(rng.randint(3, 4))])
    inputs = rng.sample(sketch.events, rng.randint(2, 3))
    sketch.add(Gate(_allowed(rng, scope, RESTRICTION_KINDS), inputs))
    return _timed(sketch, top)


def small_parts(rng: Random, scope: Scope) -> FaultTree:
    """A static tangle that sees several nodes of each of a few small dynamic parts."""
    sketch, dormant = _sketch(rng, scope), []
    leaves = [sketch.event() for _ in range(rng.randint(0, 2))]
    for _ in range(rng.randint(1 + (not leaves), 3)):
        kind = _allowed(rng, scope, PART_KINDS)
        seen = [sketch.event() for _ in range(rng.choice((2, 2, 3)))]
        if kind == "spare":
            dormant.append(spare := sketch.event())
            seen = [sketch.add(Gate(kind, [primary, spare])) for primary in seen]
        elif kind == "mutex":
            seen[0] = rng.choice([seen[0], sketch.small(seen[0])])
            sketch.add(Gate(kind, seen))
        else:
            gate = sketch.add(Gate(kind, seen))
            seen = seen if kind == "seq" else [gate, *seen[1:]]
        leaves += seen
    rng.shuffle(leaves)
    uses = (sketch.gate([leaf, rng.choice([x for x in leaves if x != leaf])]) for leaf in leaves)
    return _timed(sketch, sketch.join(uses), tuple(dormant))


def random_dynamic(rng: Random, scope: Scope, size: int) -> FaultTree:
    kinds = [kind for kind in scope.gates if kind not in ("not", "xor", "true", "false")]
    nodes = rng.randint(8, 13)
    weights = dict.fromkeys(kinds, 1.0)
    return random_tree(
        nodes,
        rng.randint(0, 2),
        rng.getrandbits(32),
        weights=weights,
        probabilities=(0.3, 0.9),
        rules=scope.rules,
    )
