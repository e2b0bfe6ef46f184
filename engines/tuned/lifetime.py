"""The mean time to failure of a static tree, by quadrature."""

import math
from collections.abc import Callable
from itertools import count

from ...model.tree import FaultTree
from ..contract import Answer, Unsupported

_PRECISION = 1e-9
_NEGLIGIBLE = 1e-15
_FINEST_STEP = 1e-3
_FARTHEST = 700  # as the logarithm of a time


def mean_lifetime(tree: FaultTree, reliability: Callable[[list[float]], float]) -> Answer:
    """The trapezoid rule on a logarithmic axis, where it converges fast whatever the scales."""
    events = list(tree.events.values())

    def area(log_time: float) -> float:
        time = math.exp(log_time)
        return time * reliability(
            [e if isinstance(e, float) else e.probability(time) for e in events]
        )

    if reliability(
        [e if isinstance(e, float) else float(getattr(e, "rate", 1) > 0) for e in events]
    ):
        return Answer(math.inf)
    if not reliability([e if isinstance(e, float) else 0.0 for e in events]):
        return Answer(0.0)
    # Upwards until all has failed, and downwards until too little time is left to count.
    total, high = 0.0, 0
    while (value := area(high)) > 0:
        total, high = total + value, high + 1
        if high > _FARTHEST:
            raise Unsupported("the mean time to failure is beyond the range of doubles")
    for low in count(-1, -1):
        total += area(low)
        if math.exp(low) < _NEGLIGIBLE * total or low < -_FARTHEST:
            break
    step = 1.0
    while step > _FINEST_STEP:
        between = step * sum(
            area(low + (i + 0.5) * step) for i in range(round((high - low) / step))
        )
        change, total, step = abs(between - total), (between + total) / 2, step / 2
        if change < 10 * _PRECISION * total and step < 0.3:
            return Answer(total, precision=_PRECISION)
    raise Unsupported("the integral of the reliability does not settle")
