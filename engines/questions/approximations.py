"""The two classic approximations of the unreliability, from the minimal cut sets."""

import math
from fractions import Fraction

from ...model.tree import FaultTree
from ..arithmetic.rational import as_fraction, event_dyadics
from ..arithmetic.underflow import SMALLEST, as_double, too_small
from ..contract import Answer, Ask, Unsupported
from .question import PLAIN_DIAGRAM, Question
from .sets import chance, plain_sets
from .verdicts import Slack

_STEPS_A_SET = 100


def _chances(tree: FaultTree, ask: Ask, steps: int) -> list[Fraction]:
    collection = plain_sets(tree, ask, "cuts")
    if _STEPS_A_SET * len(collection) > steps:
        raise Unsupported(
            f"{len(collection):,} cut sets take more than max_steps = {steps:,} steps"
        )
    p = dict(zip(tree.events, map(as_fraction, event_dyadics(tree)), strict=True))
    return [Fraction(chance(cut, p)) for cut in collection]


def _rare_event(tree: FaultTree, ask: Ask, steps: int) -> Answer:
    return Answer(as_double(sum(_chances(tree, ask, steps), Fraction()), "the rare-event sum"))


def _mcub(tree: FaultTree, ask: Ask, steps: int) -> Answer:
    chances = _chances(tree, ask, steps)
    whole = math.prod(p.denominator for p in chances)
    value = (whole - math.prod(p.denominator - p.numerator for p in chances)) / whole
    if value < SMALLEST and any(chances):
        raise too_small("the min-cut upper bound")
    return Answer(value)


def _capped(tree: FaultTree, ask: Ask, given: Answer, truth: Answer, slack: Slack) -> list[str]:
    if not given.value == 1 < truth.value:
        return []
    return [
        "It caps the sum at 1. If that is meant, write caps_rare_event = true in a solver file."
    ]


RARE_EVENT = Question(
    _rare_event, stand_in=PLAIN_DIAGRAM, most=math.inf, explain=_capped, truncates=True
)
MCUB = Question(_mcub, stand_in=PLAIN_DIAGRAM, truncates=True)
