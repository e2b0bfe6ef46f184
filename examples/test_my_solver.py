"""ftbench in a solver's own test suite. Run it with: pytest examples"""

import pytest
from hypothesis import given, settings
from my_solver import unreliability

from ftbench.generators import fault_trees
from ftbench.harness import assert_correct


@pytest.mark.ftbench(unreliability, max_nodes=40)
def test_conformance(conformance):
    conformance()


@settings(derandomize=True, deadline=None)
@given(fault_trees())
def test_any_small_tree(tree):
    assert_correct(unreliability, tree)
