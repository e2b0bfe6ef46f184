import pytest
from support import brute_force, close_to

from ftbench.generators import closed_forms


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("family", "arguments"),
    [
        (closed_forms.wide_gate, ("and", 6)),
        (closed_forms.wide_gate, ("or", 6)),
        (closed_forms.deep_chain, (7,)),
        (closed_forms.deep_chain, (9, ("and", "or"), 3)),
        (closed_forms.common_causes, (5, 2, "or")),
        (closed_forms.common_causes, (5, 3, "and")),
        (closed_forms.shared_modules, (3,)),
        (closed_forms.voting, (3, 7)),
    ],
)
def test_closed_forms_match_enumeration(family, arguments, seed):
    built, value = family(*arguments, seed=seed)
    assert value == close_to(brute_force(built), rel=1e-15)
