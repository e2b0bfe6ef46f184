from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ALL_GATES, brute_force, close_to

from ftbench.engines import Unsupported, solve
from ftbench.engines.papers.sfpa.algorithms import algorithm_1, algorithm_2
from ftbench.engines.papers.sfpa.gates import gate_polynomial
from ftbench.engines.papers.sfpa.polynomial import ONE, ZERO, Polynomial
from ftbench.generators import closed_forms, random_tree

X, Y, Z = 1, 2, 4  # monomials
ALPHA = Polynomial({0: 2, X: 1, Y: 1})
BETA = Polynomial({X: 1, X | Z: 3})


def test_example_6_2():
    assert Polynomial({0: 2, X: 2, Y: 1, X | Z: 3}) == ALPHA + BETA
    assert Polynomial({X: 3, X | Y: 1, X | Z: 9, X | Y | Z: 3}) == ALPHA * BETA


def test_example_6_4():
    assert BETA.substitute(2, ALPHA) == Polynomial({X: 10, X | Y: 3})


@pytest.mark.parametrize(("x", "y", "value"), [(0, 0, 3), (0, 1, -2), (1, 0, 7), (1, 1, 4)])
def test_example_6_9(x, y, value):
    g = Polynomial({0: 3, X: 4, Y: -5, X | Y: 2})
    assert g.substitute(0, [ZERO, ONE][x]).substitute(1, [ZERO, ONE][y]).number() == value


def test_example_8_3():
    inputs = [(Polynomial.constant(Fraction("0.4")), 1), (Polynomial.variable(0), 1)]
    assert gate_polynomial("or", 0, inputs) == Polynomial({0: Fraction("0.4"), X: Fraction("0.6")})


@pytest.mark.parametrize("algorithm", [algorithm_1, algorithm_2])
@given(seed=st.integers(), multiparent=st.integers(0, 8))
def test_in_fractions_the_answer_is_exact(algorithm, seed, multiparent):
    built = random_tree(13, multiparent, seed, weights=ALL_GATES, shared_gates=0.5)
    assert algorithm(built, lambda p, _: Fraction(p), 30) == brute_force(built)


@pytest.mark.parametrize(
    "solved",
    [closed_forms.deep_chain(5000, shared=3), closed_forms.shared_modules(1000)],
    ids=["deep", "wide"],
)
def test_large_trees_with_small_c(solved):
    assert solve(solved.tree, "sfpa").value == close_to(solved.unreliability, rel=1e-11)


def test_a_large_c_is_declined():
    with pytest.raises(Unsupported, match="c = 40"):
        solve(random_tree(200, 40, c=40), "sfpa")
