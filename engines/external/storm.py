"""Storm's Markov analysis, through stormpy, which does not expose its BDD mode."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import stormpy
import stormpy.dft

from ...model.edit import redefined
from ...model.formats import dumps
from ...model.laws import Exponential
from ...model.portable import portable
from ...model.tree import COHERENT_KINDS, FaultTree, Gate
from ..contract import Answer, Engine

# Storm turns several failed constants into dependencies, whose order it leaves open. In a static
# tree the order cannot matter, so the minimum is the answer.
_FAILED_BY_TIME_1 = stormpy.parse_properties('Pmin=? [F<=1 "failed"]')[0]


@contextmanager
def _staged(tree: FaultTree) -> Iterator[Callable[[], Answer]]:
    plain = portable(tree)
    # A Markov chain has rates, so each event gets the one that gives its probability at time 1.
    rates: dict[str, Gate | Exponential] = {
        name: Exponential(-math.log1p(-p)) if 0 < p < 1 else Gate("true" if p else "false")
        for name, p in plain.probabilities().items()
    }
    dft = stormpy.dft.load_dft_json_string(dumps(redefined(plain, rates), "json"))

    def call() -> Answer:
        prepared = stormpy.dft.prepare_for_analysis(dft)
        return Answer(stormpy.dft.analyze_dft(prepared, [_FAILED_BY_TIME_1])[0])

    yield call


ENGINE = Engine(
    "storm",
    _staged,
    summary="the Storm model checker, as a Markov chain",
    version=stormpy.__version__,
    gates=COHERENT_KINDS,
    precision=1e-6,
    staged=True,
)
