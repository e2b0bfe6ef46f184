from itertools import pairwise
from pathlib import Path
from random import Random

import networkx as nx
import pytest
from support import ROOT, close_to, fails, subsets

from ftbench.engines import solve
from ftbench.engines.contract import binomial_interval
from ftbench.generators import system
from ftbench.model import (
    ModelError,
    ModelWarning,
    from_cut_sets,
    from_functions,
    from_network,
    from_path_sets,
    load,
    loads,
)

BRIDGE = 1 - 0.97848  # Huseby and Dahl, Exercise 4.1


def value(tree):
    return solve(tree, "exact").value


def test_every_description_of_the_bridge_gives_its_unreliability():
    links = dict(enumerate(["Sa", "Sb", "ab", "aT", "bT"]))
    trees = [
        from_path_sets([{1, 4}, {1, 3, 5}, {2, 3, 4}, {2, 5}], reliability=0.9),
        from_cut_sets([[1, 2], [1, 3, 5], [2, 3, 4], [4, 5]], unreliability=0.1),
        from_network({name: tuple(ends) for name, ends in links.items()}, "ST", reliability=0.9),
        from_network(nx.Graph(map(tuple, links.values())), "ST", unreliability=0.1),
        load(ROOT / "tests/samples/bridge-1.system"),
        loads("system 1\npath 1 4\npath 1 3 5\npath 2 3 4\npath 2 5\ndefault reliability=.9"),
        loads("system 1\ncut 1 2\ncut 1 3 5\ncut 2 3 4\ncut 4 5\ndefault unreliability=1E-1"),
    ]
    assert [value(tree) for tree in trees] == [close_to(BRIDGE)] * len(trees)


def test_functions_share_components():
    expected = 1 - (0.9 + 0.1 * 0.9 * 0.9)
    built = from_functions({"f": [["s"], ["a"]], "g": [["s"], ["b"]]}, reliability=0.9)
    lines = [f"implementation {pair}" for pair in ("f s", "f a", "g s", "g b")]
    read = loads("\n".join(["system 1", "component s a b reliability=0.9", *lines]))
    assert value(built) == value(read) == close_to(expected)


def test_a_reliability_near_1_keeps_its_digits():
    assert value(from_path_sets([["a"]], reliability=0.999999999999)) == 1e-12


@pytest.mark.parametrize("seed", range(60))
def test_a_network_fails_exactly_when_networkx_finds_a_terminal_cut_off(seed):
    rng = Random(seed)
    graph = nx.MultiDiGraph() if seed % 2 else nx.MultiGraph()
    ends = [(rng.randrange(5), rng.randrange(5)) for _ in range(3)]
    for number, (a, b) in enumerate([*pairwise(rng.sample(range(5), 5)), *ends]):
        graph.add_edge(a, b, name=f"link{number}")
    failing = rng.choice(["links", "nodes", "both"])
    source, *targets = terminals = rng.sample(range(5), rng.choice([2, 2, 3, 5]))
    tree = from_network(graph, terminals, failing=failing, unreliability=0.1)
    parts = [f"link{n}" for n in range(7)] * (failing != "nodes") + [*"01234"] * (
        failing != "links"
    )
    for failed in rng.sample(list(subsets(parts)), min(150, 2 ** len(parts))):
        left = type(graph)()
        left.add_edges_from((a, b) for a, b, name in graph.edges(data="name") if name not in failed)
        left.remove_nodes_from(node for node in range(5) if str(node) in failed)
        works = source in left and set(targets) <= nx.descendants(left, source)
        assert fails(tree, failed) != works


def test_attributes_of_a_graph_override_the_arguments():
    graph = nx.path_graph("SaT")
    graph.nodes["a"]["reliability"] = 0.5
    graph.edges["a", "T"]["unreliability"] = 0.2
    assert value(from_network(graph, "ST", reliability=0.9)) == close_to(1 - 0.9 * 0.5 * 0.8)


def test_a_6_by_6_grid_agrees_with_sampling_on_the_graph_itself():
    grid, rng, trials = nx.grid_2d_graph(6, 6), Random(0), 8000
    corners = [(0, 0), (5, 5)]
    tree = from_network(grid, corners, unreliability=0.3)
    assert len(tree) < 1500  # it has 1,262,816 paths
    hits = 0
    for _ in range(trials):
        left = nx.utils.UnionFind()
        for edge in grid.edges:
            if rng.random() >= 0.3:
                left.union(*edge)
        hits += left[corners[0]] != left[corners[1]]
    low, high = binomial_interval(hits, trials, 1e-4)
    assert low < solve(tree).value < high


@pytest.mark.parametrize(
    "family",
    [
        "bridges:3",
        "ladder:1",
        "ladder:6",
        "k-out-of-n:2of7",
        "consecutive:3x9",
        "consecutive-f:2x9",
    ],
)
@pytest.mark.parametrize("probabilities", [(0.05, 0.9), (1e-12, 1e-9)])
def test_closed_forms_match_the_referee(family, probabilities):
    _, tree, known = system(family, 1, probabilities=probabilities)
    assert known == close_to(value(tree), rel=1e-15)


def test_a_door_system_has_the_components_asked_for():
    tree = system("doors:5x3x53").tree
    assert (len(tree.events), len(tree.gates)) == (53, 1 + 5 + 15)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_typed_on_windows_reads_the_same(encoding):
    text = (
        "# pumps\r\nSYSTEM 1\r\n  Default Reliability = 0.9\r\nterminals “Genève Nord” T\r\n"
        'arc x "Genève Nord" m # main\r\nARC y m T rate=0.1\r\nnode m unreliability=.5\r\n'
    )
    Path("no suffix").write_bytes(text.encode(encoding))
    assert value(load("no suffix", time=10)) == close_to(1 - 0.9 * 0.5 / 2.718281828459045)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("path a\ncut a", "line 3: 'cut' cannot be mixed"),
        ("path a b\ncomponent a reliability=0.9", "line 2: 'b' has no probability"),
        ("path a\ndefault reliability=0,9", "line 3: '0,9' has a comma"),
        ("path {a b}", "line 2: '{a' is not a name"),
        ("cut (a b)", r"line 2: '\(a' is not a name"),
        ("cut a + b", r"line 2: '\+' is not a name"),
        ("cut a b 0.5", "line 2: '0.5' is not a name"),
        ("link S T 0.5", "line 2: '0.5' is not a name"),
        ("path a, b", "line 2: 'a,' is not a name"),
        ("path a\ncomponent a p=0.1", "line 3: 'p=0.1' is not a name"),
        ("path a\ncomponent a A reliability=1", "line 3: the component 'A' is not used"),
        ("path a\ndefault reliability=9", "line 3: reliability must be from 0 to 1"),
        ("link x S T U", "line 2: write this as"),
        ("link x S T rate=1\nlink x S T", "line 3: link 'x' was given on line 2"),
        ("link x S T rate=1\nterminals S U", "line 3: the terminal 'U' is on no link"),
        ("link x S T rate=1", "two or more different terminals"),
    ],
)
def test_a_bad_file_gets_its_line_and_cause(body, message):
    with pytest.raises(ModelError, match=message):
        loads(f"system 1\n{body}")


def test_a_later_format_and_ambiguous_arguments_are_refused():
    with pytest.raises(ModelError, match="upgrade"):
        loads("system 2\npath a")
    with pytest.raises(ModelError, match="not both"):
        from_cut_sets([["a"]], reliability=0.9, unreliability=0.1)
    with pytest.raises(ModelError, match="not the string"):
        from_cut_sets(["pump"], reliability=0.9)


def test_a_mistyped_node_gets_a_warning():
    text = "system 1\ndefault reliability=0.9\nterminals S T\nlink 1 S a\nlink 2 A T\n"
    with pytest.warns(ModelWarning) as caught:
        loads(text)
    dead_end, cut_off = (str(warning.message) for warning in caught)
    assert "line 4: the node 'a' is a dead end" in dead_end
    assert "line 3: no route leads from 'S' to 'T'" in cut_off


def test_quotes_allow_any_name():
    assert value(loads('system 1\ndefault reliability=0.9\ncut "p(1)" "0.5"')) == close_to(0.01)
