import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ALL_GATES, brute_force

from ftbench.engines import Unsupported, solve
from ftbench.engines.arithmetic.rational import by_diagram, by_enumeration
from ftbench.generators import random_tree


@given(seed=st.integers(), multiparent=st.integers(0, 8))
def test_both_methods_give_the_very_fraction(seed, multiparent):
    built = random_tree(14, multiparent, seed, weights=ALL_GATES, probabilities=(1e-9, 0.99))
    assert by_enumeration(built) == by_diagram(built, 10**6) == brute_force(built)


def test_it_stops_at_its_work_limit():
    with pytest.raises(Unsupported, match="max_steps"):
        solve(random_tree(200, 40), "exact@max_steps=100")
