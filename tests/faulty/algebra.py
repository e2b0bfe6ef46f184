"""Faults in the algorithms of the papers."""

import math
from collections import Counter
from itertools import combinations

from ftbench.engines import Unsupported
from ftbench.engines.papers.cutsets.set_store import SetStore, members
from ftbench.model import structure
from ftbench.model.tree import graph_of, node_probabilities

from . import fault

# Polynomials here map a sorted tuple of variables to a coefficient.


def times(a, b, squarefree=True):
    product = Counter()
    for left, x in a.items():
        for right, y in b.items():
            product[tuple(sorted(set(left + right) if squarefree else left + right))] += x * y
    return product


def one_minus(a):
    result = Counter({(): 1})
    result.subtract(a)
    return result


def sfpa(tree, *, inline=None, closes_at=None, top_down=True, squarefree=True, remembered=None):
    """Correct by default; each argument is a place to go wrong."""
    shape = structure(tree)
    if shape.c > 8:
        raise Unsupported("c is too large")
    shared = [w for w in shape.multiparent if remembered is None or remembered(w)]
    inline = inline or (lambda v, w: w not in shared)
    closes_at = closes_at or shape.dominators.get
    g = {name: {(): p} for name, p in tree.probabilities().items()}
    for v, gate in tree.gates.items():
        flip = one_minus if gate.kind == "or" else dict
        product = {(): 1}
        for w in dict.fromkeys(gate.inputs):
            product = times(product, flip(g[w] if inline(v, w) else {(w,): 1}), squarefree)
        g[v] = flip(product)
        for w in shared[:: -1 if top_down else 1]:
            if closes_at(w) == v and not (w in gate.inputs and inline(v, w)):
                g[v] = substitute(g[v], w, g[w], squarefree)
    return g[tree.top].get((), 0)


def substitute(a, w, b, squarefree):
    result = Counter()
    for monomial, value in a.items():
        term = {tuple(x for x in monomial if x != w): value}
        for _ in range(monomial.count(w)):
            term = times(term, b, squarefree)
        result.update(term)
    return result


def parents_of(tree, w):
    return [v for v, gate in tree.gates.items() if w in gate.inputs]


@fault()
def algorithm_2_as_printed(tree):
    dominators = structure(tree).dominators
    return sfpa(tree, inline=lambda v, w: dominators[w] == v)


@fault()
def squares_left_unreduced(tree):
    return sfpa(tree, squarefree=False)


@fault()
def substitution_too_early(tree):
    return sfpa(tree, closes_at=lambda w: parents_of(tree, w)[-1])


@fault()
def substitution_in_the_wrong_order(tree):
    return sfpa(tree, top_down=False)


@fault()
def shared_gates_overlooked(tree):
    return sfpa(tree, remembered=lambda w: w in tree.events)


@fault()
def only_two_parents_recognised(tree):
    return sfpa(tree, remembered=lambda w: len(parents_of(tree, w)) == 2)


@fault(needs_size=True)
def only_64_shared_nodes_tracked(tree):
    return sfpa(tree, remembered=set(structure(tree).multiparent[:64]).__contains__)


def cut_set_terms(tree):
    """For each order of inclusion-exclusion, the sum of its terms; and the cut sets' chances."""
    store, p = SetStore(graph_of(tree), 20_000), node_probabilities(tree)
    family = store.of_nodes(paths=False)[-1]
    if store.count(family) > 8:
        raise Unsupported("too many cut sets")
    cuts = [set(members(mask)) for mask in store.masks(family)]
    sums = [
        sum(math.prod(p[e] for e in set().union(*group)) for group in combinations(cuts, order))
        for order in range(1, len(cuts) + 1)
    ]
    return sums, [math.prod(p[e] for e in cut) for cut in cuts]


@fault()
def proposition_1_with_a_wrong_sign(tree):
    """(-1)^(k - 1) for (-1)^(k - n), which flips the sum for an even number of functions."""
    top = tree.gates[tree.top]
    sign = (-1) ** (len(set(top.inputs)) - 1)
    value = sfpa(tree)
    return sign * value if top.kind == "and" else 1 - sign * (1 - value)


@fault()
def rare_event_approximation(tree):
    return min(1, cut_set_terms(tree)[0][0])


@fault()
def min_cut_upper_bound(tree):
    return 1 - math.prod(1 - chance for chance in cut_set_terms(tree)[1])


@fault()
def inclusion_exclusion_cut_at_order_3(tree):
    return sum((-1) ** i * total for i, total in enumerate(cut_set_terms(tree)[0][:3]))
