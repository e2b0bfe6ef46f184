import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute_force, close_to, fails, subsets, tree

from ftbench.engines import Unsupported, solve
from ftbench.engines.papers.cutsets.set_store import SetStore, members
from ftbench.generators import random_tree
from ftbench.model.tree import graph_of

TABLE_2 = {
    (2, 2): 9,
    (2, 3): 49,
    (2, 4): 225,
    (3, 2): 27,
    (3, 3): 343,
    (3, 4): 3375,
    (4, 2): 81,
    (4, 3): 2401,
    (5, 2): 243,
    (5, 3): 16807,
}


def system(functions, implementations, outer="or", inner="and", p=0.1):
    lines = [f"top {outer} " + " ".join(f"f{i}" for i in range(functions))]
    for i in range(functions):
        lines.append(f"f{i} {inner} " + " ".join(f"e{i}_{j}" for j in range(implementations)))
    return tree(";".join(lines), p)


@pytest.mark.parametrize(("n", "t"), TABLE_2)
def test_the_terms_summed_are_those_of_table_2(n, t):
    series = solve(system(n, t), "inclusion-exclusion")
    assert series.message == f"{TABLE_2[n, t]} terms"
    assert series.value == close_to(1 - (1 - 0.1**t) ** n, rel=1e-11)
    dual = solve(system(n, t, "and", "or"), "inclusion-exclusion")
    assert dual.message == series.message
    assert dual.value == close_to((1 - 0.9**t) ** n)


@pytest.mark.parametrize("p", [3e-5, 1e-40, 1e-100])
def test_the_alternating_sum_keeps_a_tiny_answer(p):
    built = system(3, 3, p=p)
    assert solve(built, "inclusion-exclusion").value == close_to(brute_force(built), rel=1e-15)


def test_too_many_terms_are_predicted_and_declined():
    with pytest.raises(Unsupported, match="28,629,151 terms"):
        solve(system(5, 5), "inclusion-exclusion")


@given(seed=st.integers(), multiparent=st.integers(0, 6), paths=st.booleans())
def test_minimal_sets_match_their_definition(seed, multiparent, paths):
    built = random_tree(13, multiparent, seed, weights={"and": 1, "or": 1, "atleast": 1})
    events = set(built.events)
    deciding = [s for s in subsets(events) if fails(built, events - s if paths else s) != paths]
    minimal = {s for s in deciding if not any(other < s for other in deciding)}
    graph = graph_of(built)
    store = SetStore(graph)
    family = store.of_nodes(paths=paths)[-1]
    assert {frozenset(graph.names[e] for e in members(m)) for m in store.masks(family)} == minimal
    assert store.count(family) == len(minimal)
