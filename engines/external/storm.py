"""Storm's Markov analysis, through stormpy, which does not expose its BDD mode."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import stormpy
import stormpy.dft

from ...model.dynamics import contested, transient
from ...model.edit import redefined
from ...model.formats import dumps
from ...model.gates import COHERENT_KINDS, DYNAMIC_KINDS, Gate
from ...model.laws import Erlang, Exponential
from ...model.portable import plainly_numbered, portable
from ...model.tree import FaultTree, is_dynamic, mission_time
from ..contract import Answer, Engine, Unsupported

_LEAST, _MOST = stormpy.parse_properties('Pmin=? [F<=1 "failed"]; Pmax=? [F<=1 "failed"]')
_PRECISION = 1e-6


@contextmanager
def _staged(
    tree: FaultTree, *, modules: bool = False, symmetry: bool = True, dont_care: bool = True
) -> Iterator[Callable[[], Answer]]:
    open_order = is_dynamic(tree) and bool(contested(tree))
    if tree.rules != "storm" and (open_order or transient(tree)):
        raise Unsupported("Storm's rules may differ from Merle's on this tree")
    plain = _in_unit_time(tree) if is_dynamic(tree) else _with_rates(tree)
    dft = stormpy.dft.load_dft_json_string(dumps(plain, "json"))
    settings = stormpy.dft.DftEnvironment()
    settings.analysis_environment.use_modularisation = modules
    settings.model_builder_environment.use_symmetry_reduction = symmetry

    def call() -> Answer:
        # Even for several failed constants Storm leaves an order open, and then refuses "P=?".
        prepared, asked = stormpy.dft.prepare_for_analysis(dft), [_LEAST] + [_MOST] * open_order
        relevant = (
            None
            if dont_care
            else stormpy.dft.compute_relevant_events(asked, additional_relevant_names=["all"])
        )
        values = stormpy.dft.analyze_dft(
            prepared, asked, relevant_events=relevant, environment=settings
        )
        return Answer.over_orders(values[0], values[-1], precision=_PRECISION)

    yield call


def _with_rates(static: FaultTree) -> FaultTree:
    """A Markov chain has rates, so each event gets the one that gives its probability at time 1."""
    plain = portable(static)
    rates: dict[str, Gate | Exponential] = {
        name: Exponential(-math.log1p(-p)) if 0 < p < 1 else Gate("true" if p else "false")
        for name, p in plain.probabilities().items()
    }
    return redefined(plain, rates)


def _in_unit_time(tree: FaultTree) -> FaultTree:
    time, scaled = mission_time(tree), {}
    for name, event in tree.events.items():
        if isinstance(event, Exponential | Erlang):
            scaled[name] = replace(event, rate=event.rate * time)
        elif not isinstance(event, float):
            raise Unsupported(f"{name!r} has a {type(event).__name__} law, which is not Markovian")
    return plainly_numbered(redefined(tree, scaled))


ENGINE = Engine(
    "storm",
    _staged,
    summary="the Storm model checker, as a Markov chain",
    version=stormpy.__version__,
    gates=COHERENT_KINDS | DYNAMIC_KINDS,
    precision=_PRECISION,
    staged=True,
)
