"""Small trees, each kind aimed at a way in which solvers go wrong."""

from random import Random

from ...model.edit import redefined, renamed
from ...model.gates import CONSTANT_KINDS, Gate
from ...model.tree import FaultTree, graph_of
from .sketch import Scope, Sketch

# Legal in every format, but alike by case, by prefix or as numbers, or the same as a keyword.
_LOOK_ALIKE_NAMES = (
    *("a", "A", "aa", "Aa", "a_", "a_1", "a-1", "a1", "a01", "a10", "a11", "a100"),
    *("top", "Top", "g1", "G1", "e1", "E1", "gate", "event", "order", "android", "x" * 40 + "1"),
    *("x" * 40 + "2", "inf", "nan", "None"),
)
# Legal in a tree, but not identifiers: numbers, words of the formats, spaces, and other scripts.
_UNUSUAL_NAMES = (
    *("1", "01", "1.0", "2", "10", "1e1", "and", "or", "not", "true"),
    *("pump", "pump 1", "pump 2", "pump.1", "pump_1", "pompé", "pompè", "насос"),
)


def tangle(rng: Random, scope: Scope) -> FaultTree:
    sketch = Sketch(rng, scope)
    return sketch.tree(_tangle(sketch, [sketch.event() for _ in range(rng.randint(3, 7))]))


def _tangle(sketch: Sketch, leaves: list[str]) -> str:
    """Gates over whatever came before, so that sharing overlaps in every way."""
    rng, nodes, unused = sketch.rng, list(leaves), dict.fromkeys(leaves)
    for _ in range(rng.randint(2, 6)):
        inputs = rng.sample(nodes, min(len(nodes), rng.choice((2, 2, 3, 4))))
        nodes.append(sketch.gate(inputs))
        unused = dict.fromkeys([*(name for name in unused if name not in inputs), nodes[-1]])
    return sketch.join(unused)


def true_tree(rng: Random, scope: Scope) -> FaultTree:
    sketch = Sketch(rng, scope)
    return sketch.tree(sketch.join(sketch.event() for _ in range(rng.randint(3, 9))))


def nested_sharing(rng: Random, scope: Scope) -> FaultTree:
    """Diamonds within diamonds, now and then with a node that reaches across the levels."""
    sketch = Sketch(rng, scope)
    inner = first = sketch.event()
    for level in range(rng.randint(2, 3)):
        across = [first] if level and rng.random() < 0.4 else []
        inner = sketch.gate([sketch.small(inner), sketch.small(inner, *across)])
    return sketch.tree(inner)


def overlapping_sharing(rng: Random, scope: Scope) -> FaultTree:
    """A ring of gates, each sharing a node with the next."""
    sketch = Sketch(rng, scope)
    shared = [sketch.event() for _ in range(rng.randint(3, 6))]
    links = [(shared[i - 1], shared[i]) for i in range(len(shared))]
    return sketch.tree(
        sketch.join(rng.choice([sketch.gate(link), sketch.small(*link)]) for link in links)
    )


def shared_gates(rng: Random, scope: Scope) -> FaultTree:
    """Shared gates, which are modules or have a part that is also used from outside."""
    sketch = Sketch(rng, scope)
    part = sketch.event()
    gates = [sketch.small(part), sketch.small(rng.choice([part, sketch.event()]))]
    users = [sketch.small(gate) for gate in (*gates, gates[0], rng.choice([part, gates[1]]))]
    return sketch.tree(sketch.join(users))


def many_parents(rng: Random, scope: Scope) -> FaultTree:
    sketch = Sketch(rng, scope)
    shared = sketch.anything()
    return sketch.tree(sketch.join(sketch.small(shared) for _ in range(rng.randint(3, 7))))


def child_of_dominator(rng: Random, scope: Scope) -> FaultTree:
    """A gate has the shared node both as an input and somewhere below another input."""
    sketch = Sketch(rng, scope)
    shared = below = sketch.anything()
    for _ in range(rng.randint(1, 3)):
        below = sketch.small(below)
    dominator = rng.choice([sketch.gate([shared, below]), sketch.small(shared, below)])
    return sketch.tree(rng.choice([dominator, sketch.small(dominator)]))


def one_input_gates(rng: Random, scope: Scope) -> FaultTree:
    sketch = Sketch(rng, scope)
    event = sketch.event()
    through = sketch.gate([rng.choice([event, sketch.small(event)])])
    leaves = [event, through, sketch.gate([through]), sketch.gate([sketch.event()]), sketch.event()]
    top = rng.choice([through, sketch.join(leaves), _tangle(sketch, leaves)])
    return sketch.tree(rng.choice([top, sketch.gate([top])]))


def repeated_inputs(rng: Random, scope: Scope) -> FaultTree:
    sketch = Sketch(rng, scope)
    twice = sketch.anything()
    gate = rng.choice([sketch.gate([twice, twice]), sketch.small(twice, twice)])
    return sketch.tree(
        rng.choice([gate, sketch.small(gate), sketch.small(gate, sketch.small(twice))])
    )


def look_alike_gates(rng: Random, scope: Scope) -> FaultTree:
    """Gates that a careless hash confuses, and true duplicates that must stay dependent."""
    sketch = Sketch(rng, scope)
    inputs = [sketch.event() for _ in range(rng.randint(2, 4))]
    variants = [inputs, inputs, rng.choice([inputs, [*inputs[1:], sketch.event()]])]
    return sketch.tree(sketch.join(sketch.small(sketch.gate(variant)) for variant in variants))


def look_alike_names(rng: Random, scope: Scope) -> FaultTree:
    return _named_from(_LOOK_ALIKE_NAMES, tangle(rng, scope), rng)


def unusual_names(rng: Random, scope: Scope) -> FaultTree:
    return _named_from(_UNUSUAL_NAMES, tangle(rng, scope), rng)


def _named_from(pool: tuple[str, ...], tree: FaultTree, rng: Random) -> FaultTree:
    start = rng.randrange(len(pool))
    names = [*pool[start:], *pool[:start]]
    names += [f"n{i}" for i in range(len(tree) - len(names))]
    return renamed(
        tree,
        dict(zip(graph_of(tree).names, rng.sample(names[: len(tree)], len(tree)), strict=True)),
    )


def shared_negation(rng: Random, scope: Scope) -> FaultTree:
    """A node used both plain and negated, which can also make a gate always or never fail."""
    sketch = Sketch(rng, scope)
    plain = sketch.anything()
    negated = sketch.add(Gate("not", [plain]))
    twice = sketch.add(Gate("not", [negated]))
    uses = [sketch.gate([plain, negated]), *map(sketch.small, (plain, negated, negated, twice))]
    return sketch.tree(sketch.join(rng.sample(uses, rng.randint(1, 4))))


def constants(rng: Random, scope: Scope) -> FaultTree:
    sketch = Sketch(rng, scope)
    kinds = sorted(CONSTANT_KINDS.intersection(scope.gates))
    leaves = [sketch.add(Gate(rng.choice(kinds))) for _ in range(rng.randint(1, 2))]
    leaves += [sketch.event() for _ in range(rng.randint(1, 4))]
    return sketch.tree(rng.choice([sketch.join(leaves), _tangle(sketch, leaves)]))


def _any_shape(rng: Random, scope: Scope) -> FaultTree:
    return rng.choice([tangle, true_tree, overlapping_sharing, look_alike_gates])(rng, scope)


def zeros_and_ones(rng: Random, scope: Scope) -> FaultTree:
    tree = _any_shape(rng, scope)
    chosen = rng.sample(list(tree.events), rng.choice([1, 1, 2, len(tree.events)]))
    return redefined(tree, {name: rng.choice((0.0, 1.0)) for name in chosen})


def tiny_probabilities(rng: Random, scope: Scope) -> FaultTree:
    tree = _any_shape(rng, scope)
    exponent, share = rng.choice((3, 5, 7, 9, 12, 15, 30)), rng.choice((0.5, 1))
    chosen = [name for name in tree.events if rng.random() < share]
    return redefined(tree, {name: float(f"{rng.uniform(1, 9):.2f}e-{exponent}") for name in chosen})


def in_decade(rng: Random, scope: Scope, decade: int) -> FaultTree:
    """The answer is in proportion to events of that decade, so nothing can mask them."""
    sketch = Sketch(rng, scope)
    rare, other = sketch.event(), sketch.event()
    kind = rng.choice([kind for kind in scope.joining if kind != "xor"] or ["xor"])
    top = sketch.add(Gate(kind, [rare, other], rng.randint(1, 2) if kind == "atleast" else None))
    chosen = [rare] if kind == "and" or sketch.gates[top].k == 2 else [rare, other]
    tiny = {name: float(f"{rng.uniform(1.1, 4.4):.2f}e-{decade}") for name in chosen}
    return redefined(sketch.tree(top), tiny)


def long_digits(rng: Random, scope: Scope) -> FaultTree:
    """All the digits of a double, with and without an exponent when they are written."""
    tree = _any_shape(rng, scope)
    return redefined(
        tree, {name: rng.uniform(0.1, 1) * rng.choice((1, 1, 1e-4)) for name in tree.events}
    )


def probabilities_near_one(rng: Random, scope: Scope) -> FaultTree:
    tree = _any_shape(rng, scope)
    gap, share = 10.0 ** -rng.choice((2, 4, 6, 8, 12)), rng.choice((0.5, 1))
    chosen = [name for name in tree.events if rng.random() < share]
    return redefined(tree, {name: 1 - gap * rng.randint(1, 9) for name in chosen})


def equal_probabilities(rng: Random, scope: Scope) -> FaultTree:
    tree = _any_shape(rng, scope)
    return redefined(tree, dict.fromkeys(tree.events, rng.choice((0.1, 0.3, 0.5, 1 / 3, 0.9))))
