from importlib import import_module

import pytest
from hypothesis import given
from support import ALL_GATES, brute_force, close_to, corpus_rows, tree

from ftbench.engines import Unsupported, solve
from ftbench.engines.orders import ORDERS
from ftbench.engines.tables import contraction
from ftbench.engines.tables.elimination import width
from ftbench.generators import families, fault_trees, random_tree
from ftbench.model import load
from ftbench.model.portable import portable

TANGLED = [random_tree(80, 30, seed, parents=2.6, weights=ALL_GATES) for seed in range(4)]


def dense(n):
    """At least two of n events, with a gate for every pair: wide, yet with a tiny BDD."""
    pairs = {f"g{i}_{j}": f"e{i} e{j}" for i in range(n) for j in range(i)}
    gates = "; ".join(f"{name} and {inputs}" for name, inputs in pairs.items())
    return tree(f"top or {' '.join(pairs)}; {gates}", 0.01)


LIBRARIES = {"cudd": "dd.cudd", "oxidd": "oxidd"}


@pytest.mark.parametrize("engine", ["sfpa-table", "elimination", "auto"])
def test_1e_300_keeps_its_digits(engine):
    built = tree("top not g; g or x y; x not h; y not k; h or a b; k or a c", 1e-300)
    assert solve(built, engine).value == close_to(1e-300)


@pytest.mark.parametrize("engine", ["sfpa-table", "elimination", "auto"])
def test_deep_and_wide_trees(engine):
    for built, expected in (families.deep_chain(3000, shared=3), families.common_causes(2000, 3)):
        assert solve(built, engine).value == close_to(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("small", "many"), [(0, 99), (2**30, 99), (0, 1)], ids=["axis by axis", "at once", "regrouped"]
)
@pytest.mark.parametrize("built", TANGLED, ids=range(4))
def test_each_way_of_joining_accumulators(built, small, many, monkeypatch):
    monkeypatch.setattr(contraction, "_MANY_ACCUMULATORS", many)
    monkeypatch.setattr(contraction, "_SMALL", small)
    assert solve(built, "elimination").value == close_to(solve(built, "exact").value)


def test_past_the_memory_limit_it_conditions():
    built = TANGLED[0]
    answer = solve(built, f"elimination@memory={32 << width(built) - 3}")
    assert "conditioned on" in answer.message
    assert answer.value == close_to(solve(built, "exact").value)


@pytest.mark.parametrize("engine", ["sfpa-table", "elimination"])
def test_a_hopeless_tree_is_declined(engine):
    with pytest.raises(Unsupported):
        solve(dense(50), engine if engine == "sfpa-table" else f"{engine}@max_cost=1e9")


def test_width_does_not_grow_along_a_ring_as_c_does():
    def ring(n):
        links = "; ".join(f"g{i} and e{i} e{(i + 1) % n}" for i in range(n))
        return tree(f"top or {' '.join(f'g{i}' for i in range(n))}; {links}")

    assert 0 == width(tree("top or a b")) < width(ring(10)) == width(ring(100)) <= 4


@pytest.mark.parametrize("options", [*(f"order={name}" for name in ORDERS), "reorder=true"])
@pytest.mark.parametrize("engine", LIBRARIES)
def test_every_variable_order(engine, options):
    pytest.importorskip(LIBRARIES[engine])
    if (engine, options) == ("oxidd", "reorder=true"):
        pytest.skip("OxiDD has no dynamic reordering")
    for built in TANGLED:
        assert solve(built, f"{engine}@{options}").value == close_to(solve(built, "exact").value)


@pytest.mark.parametrize("bdd", [True, False])
def test_auto_turns_to_a_diagram_where_tables_are_hopeless(bdd):
    if bdd:
        pytest.importorskip("oxidd")
    answer = solve(dense(45), f"auto@bdd={bdd}")
    assert answer.value == close_to(1 - 0.99**45 - 45 * 0.01 * 0.99**44)
    assert answer.message.startswith(("chose cudd", "chose oxidd") if bdd else "chose exact")


@pytest.mark.parametrize("library", LIBRARIES)
def test_auto_falls_back_when_the_diagram_outgrows_its_allowance(library, monkeypatch):
    pytest.importorskip(LIBRARIES[library])
    manager = getattr(import_module(f"ftbench.engines.bdd.{library}"), library.title())
    cramped = library, lambda _: manager(2**14)
    monkeypatch.setattr("ftbench.engines.auto._compiled_bdd", lambda: cramped)
    monkeypatch.setattr("ftbench.engines.auto._CHEAP", 0)
    built = random_tree(260, 70, 1, c=70)
    answer = solve(built)
    assert "elimination" in answer.message
    assert answer.value == close_to(solve(built, library).value)


def test_importance_sampling_reaches_a_rare_failure_and_says_that_it_is_approximate():
    built = tree("top and x y z; x or a b s; y or c d s; z and e f g", 1e-3)
    answer = solve(built, "monte-carlo@importance=true,precision=0.02")
    assert answer.kind == "approximate"
    assert answer.value == close_to(brute_force(built), rel=0.04)


@given(fault_trees(gates="static", max_gates=4))
def test_the_rewrite_for_peers_keeps_the_value(built):
    assert brute_force(portable(built)) == brute_force(built)


@pytest.mark.parametrize("row", corpus_rows("aralia"))
def test_auto_on_industrial_trees(row):
    if row["file"] in ("nus9601.xml", "das9701.xml"):
        pytest.skip("too slow for a test; see benchmarks/aralia.py")
    assert solve(load(row["path"])).value == close_to(row["expected"], rel=float(row["rel_tol"]))
