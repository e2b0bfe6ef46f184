import os
import subprocess
import sys
from collections import Counter
from statistics import mean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ALL_GATES

from ftbench.engines import solve
from ftbench.generators import random_tree
from ftbench.model import FaultTree, Gate, dumps, structure


@st.composite
def requests(draw):
    multiparent = draw(st.integers(1, 30))
    c = draw(st.integers(1, multiparent))
    return {
        "nodes": draw(st.integers(0, 40))
        + max(3 * multiparent + 1 if c < 3 else 2 * multiparent, 7),
        "multiparent": multiparent,
        "c": c,
        "seed": draw(st.integers()),
        "inputs": draw(st.floats(2, 9)),
        "parents": draw(st.floats(2, 6)),
        "shared_gates": draw(st.floats(0, 1)),
        "weights": draw(st.sampled_from([ALL_GATES, {"and": 1, "or": 3}])),
    }


@settings(max_examples=300)
@given(requests())
def test_the_counts_are_exact(asked):
    built = random_tree(**asked)
    shape = structure(built)
    assert len(built) == asked["nodes"]
    assert (len(shape.multiparent), shape.c) == (asked["multiparent"], asked["c"])
    assert all(
        len(set(g.inputs)) == len(g.inputs) > (g.kind != "not") for g in built.gates.values()
    )


@pytest.mark.parametrize("nodes", range(4, 14))
def test_all_but_two_nodes_can_be_multiparent(nodes):
    assert len(structure(random_tree(nodes, nodes - 2)).multiparent) == nodes - 2


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"nodes": 10, "multiparent": 9}, "at most 8"),
        ({"multiparent": 3, "c": 4}, "impossible"),
        ({"multiparent": 3, "c": 0}, "impossible"),
        ({"nodes": 20, "multiparent": 10, "c": 1}, "at least 31 nodes"),
        ({"nodes": 2, "multiparent": 0}, "too few"),
        ({"probabilities": (0.5, 0.1)}, "range"),
        ({"weights": {"nand": 1}}, "gate kinds"),
    ],
)
def test_impossible_requests_are_refused_with_the_reason(asked, reason):
    with pytest.raises(ValueError, match=reason):
        random_tree(**asked)


@pytest.mark.parametrize("hash_seed", ["1", "2"])
def test_a_seed_gives_the_same_tree_in_every_process(hash_seed):
    script = (
        "from ftbench.generators import random_tree; from ftbench.model import dumps;"
        f"print(dumps(random_tree(60, 9, 5, weights={ALL_GATES}), 'mef'), end='')"
    )
    environment = {**os.environ, "PYTHONHASHSEED": hash_seed}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed == dumps(random_tree(60, 9, 5, weights=ALL_GATES), "mef")


def without_sharing(shared):
    """Every use of a node gets its own independent copy."""
    gates, events = {}, {}

    def copy(name):
        own = f"{name}_{len(gates) + len(events)}"
        if name in shared.events:
            events[own] = shared.events[name]
        else:
            gate = gates[own] = shared.gates[name]
            gates[own] = Gate(gate.kind, map(copy, gate.inputs), gate.k)
        return own

    return FaultTree(copy(shared.top), gates, events)


@pytest.mark.parametrize(("nodes", "multiparent", "c"), [(30, 1, 1), (50, 8, 3), (124, 4, None)])
def test_answers_are_not_degenerate_and_sharing_moves_them(nodes, multiparent, c):
    for seed in range(60):
        built = random_tree(nodes, multiparent, seed, c=c)
        value = solve(built, "exact").value
        assert 1e-5 < value < 0.999
        assert abs(solve(without_sharing(built), "bottom-up").value / value - 1) > 1e-6


def test_shapes_vary():
    assert len({structure(random_tree(100, 5, seed)).depth for seed in range(40)}) >= 6


def test_the_knobs_are_followed():
    built = random_tree(
        3000,
        300,
        inputs=4,
        parents=3,
        shared_gates=0.4,
        weights=ALL_GATES,
        probabilities=(0.1, 0.3),
    )
    shared = structure(built).multiparent
    uses = Counter(child for gate in built.gates.values() for child in gate.inputs)
    kinds = Counter(gate.kind for gate in built.gates.values())
    assert mean(uses[name] for name in shared) == pytest.approx(3, rel=0.1)
    assert mean(name in built.gates for name in shared) == pytest.approx(0.4, abs=0.01)
    assert (uses.total() - kinds["not"]) / (kinds.total() - kinds["not"]) == pytest.approx(
        4, rel=0.1
    )
    for kind in ("atleast", "not", "xor"):
        assert kinds[kind] / kinds.total() == pytest.approx(1 / 7, rel=0.3)
    assert all(0.1 <= p <= 0.3 for p in built.events.values())
