import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import corpus_rows, tree

from ftbench.generators import random_tree
from ftbench.model import load, structure


def test_figure_2_of_the_sfpa_paper():
    shape = structure(tree("h and f g; f and d e; d or a b; e or b c"))
    assert (shape.dominators["a"], shape.dominators["b"]) == ("d", "f")  # Example 5.3
    assert (shape.multiparent, shape.modules, shape.c, shape.depth) == (("b",), ("f", "h"), 1, 3)


def test_a_parent_counts_once_however_often_it_lists_a_child():
    assert structure(tree("top and a a b")).multiparent == ()


@given(st.integers(), st.integers(0, 22), st.floats(0, 1))
def test_structure_matches_the_definitions_computed_with_networkx(seed, multiparent, shared_gates):
    built = random_tree(25, multiparent, seed, shared_gates=shared_gates)
    graph = nx.DiGraph((name, child) for name, g in built.gates.items() for child in g.inputs)
    dominators = nx.immediate_dominators(graph, built.top)
    dominators.pop(built.top, None)
    below = {node: nx.descendants(graph, node) for node in graph}
    shared = {node for node in graph if graph.in_degree(node) > 1}
    c = max(
        sum(v == dominators[w] or v in below[dominators[w]] for w in shared & below[v])
        for v in graph
    )
    modules = {
        v for v in built.gates if all(set(graph.pred[w]) <= below[v] | {v} for w in below[v])
    }
    shape = structure(built)
    assert shape.dominators == dominators
    assert (set(shape.multiparent), shape.c, set(shape.modules)) == (shared, c, modules)
    assert shape.depth == nx.dag_longest_path_length(graph)


@pytest.mark.parametrize("row", corpus_rows("aralia"))
def test_industrial_trees_have_their_published_structure(row):
    if not row["nodes"]:
        pytest.skip("nested formulas leave the node count open")
    built = load(row["path"])
    shape = structure(built)
    published = tuple(int(row[key]) for key in ("nodes", "multiparent", "c"))
    assert (len(built), len(shape.multiparent), shape.c) == published
