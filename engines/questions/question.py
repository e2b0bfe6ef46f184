"""What a question consists of."""

from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Literal, NamedTuple

from ...model.tree import FaultTree
from ..contract import Answer, Ask, EngineError

Match = Literal["consistent", "imprecise", "conflict"]
Rows = list[list[str]]


class Slack(NamedTuple):
    relative: float
    rounding: float  # the absolute error that doubles can put into a probability of this tree


def as_number(result: object) -> float:
    is_real = isinstance(result, Real | Decimal) and not isinstance(result, bool)
    # Or a 0-d array, or a SymPy number.
    if is_real or getattr(result, "shape", None) == () or getattr(result, "is_number", False):
        return float(result)  # type: ignore[arg-type]
    raise EngineError(f"returned {repr(result)[:100]}, which is not a number or an Answer")


def misshapen(result: object, wanted: str) -> EngineError:
    """A number is likely the unreliability, from a solver that has not heard the question."""
    hint = ". A function gets the question through a parameter named ask, and a command by {ask}"
    hint *= isinstance(result, float)
    return EngineError(f"returned {repr(result)[:100]}, which is not {wanted}{hint}")


def read_number(result: object, tree: FaultTree) -> Answer:
    answer = result if isinstance(result, Answer) else Answer(as_number(result))
    as_number(answer.value)
    return answer


class Whole(NamedTuple):
    """For an answer that is more than a number."""

    match: Callable[[Answer, Answer, Slack], Match]
    summary: Callable[[Answer], str]
    table: Callable[[Answer, FaultTree], Rows]  # ranked, under a header


class Question(NamedTuple):
    reference: Callable[[FaultTree, Ask, int], Answer]
    """The plain method, within so many steps."""
    read: Callable[[object, FaultTree], Answer] = read_number
    """What an engine returned, as an answer of the right shape."""
    whole: Whole | None = None
    most: float = 1.0
    """If it is a number."""
    explain: Callable[[FaultTree, Ask, Answer, Answer, Slack], list[str]] = lambda *_: []
    """How the given answer misses the true one."""
    truncates: bool = False
    needs: Literal["shape", "probabilities", "laws"] = "probabilities"
