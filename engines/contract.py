"""What an engine is, and what it may answer."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

from ..model.gates import STATIC_KINDS
from ..model.tree import FaultTree, gate_kinds


class Unsupported(Exception):  # noqa: N818 - a status, not an error
    """Raised by an engine that cannot take a tree. The message says why."""


class EngineError(Exception):
    """An engine failed in a way that its message fully describes."""


@dataclass(frozen=True, slots=True)
class Answer:
    """An unreliability, and how far it can be trusted. `float(answer)` is its value.

    `Answer(value)` claims to be exact. See `bounds`, `estimate`, `sampled` and `over_orders`.
    """

    value: float
    _: KW_ONLY
    kind: Literal["exact", "bounds", "estimate", "approximate", "range"] = "exact"
    low: float | None = None
    high: float | None = None
    precision: float = 0.0
    """The relative error that an exact value or certified bounds may carry."""
    confidence: float | None = None
    hits: int | None = None
    samples: int | None = None
    message: str = ""
    via: tuple[str, ...] = ()
    """The families of the engines that did the work, if this one only delegated."""
    seconds: float | None = None
    """An external program's own account of its solving time, without start-up and parsing."""
    work: int | None = None
    """A count that no machine changes, in the engine's own unit: terms, entries or steps."""

    def __post_init__(self) -> None:
        if self.kind not in ("exact", "bounds", "estimate", "approximate", "range"):
            raise ValueError(f"unknown kind of answer {self.kind!r}")
        if self.kind != "exact" and (self.low is None or self.high is None):
            raise ValueError(f"an answer of kind {self.kind!r} needs low and high")
        if self.kind == "estimate" and not 0 < (self.confidence or 0) < 1:
            raise ValueError("an estimate needs a confidence between 0 and 1")
        if self.work is not None and not 0 <= self.work < 2**63:
            raise ValueError(f"work is a count from 0 to below 2^63, not {self.work}")
        _check_precision(self.precision)
        # NumPy scalars and fractions would otherwise leak into result files.
        for names, plain in ((_FLOAT_FIELDS, float), (("hits", "samples", "work"), int)):
            for name in names:
                if getattr(self, name) is not None:
                    object.__setattr__(self, name, plain(getattr(self, name)))

    @classmethod
    def bounds(cls, low: float, high: float, *, message: str = "") -> Answer:
        """The value is certain to lie between `low` and `high`."""
        return cls((low + high) / 2, kind="bounds", low=low, high=high, message=message)

    @classmethod
    def estimate(cls, value: float, low: float, high: float, confidence: float) -> Answer:
        """An interval that holds the value with at least the given probability."""
        return cls(value, kind="estimate", low=low, high=high, confidence=confidence)

    @classmethod
    def sampled(cls, hits: int, samples: int, confidence: float = 0.99) -> Answer:
        """The top failed in `hits` of `samples` independent trials, their number fixed beforehand.

        With the counts, the comparator can form an exact interval at any confidence it needs.
        """
        if not 0 <= hits <= samples or samples < 1:
            raise ValueError(f"{hits} hits in {samples} samples is impossible")
        low, high = binomial_interval(hits, samples, 1 - confidence)
        return cls(
            hits / samples,
            kind="estimate",
            low=low,
            high=high,
            confidence=confidence,
            hits=hits,
            samples=samples,
        )

    @classmethod
    def over_orders(
        cls, least: float, most: float, *, precision: float = 0.0, **rest: Any
    ) -> Answer:
        """The least and the most over the orders that a dynamic model leaves open.

        If they differ, the answer is of kind "range", and has no single value: that is NaN.
        """
        if abs(most - least) <= precision * most:
            return cls((least + most) / 2, precision=precision, **rest)
        return cls(math.nan, kind="range", low=least, high=most, precision=precision, **rest)

    def __float__(self) -> float:
        if self.kind == "range":
            raise ValueError(f"the model is non-deterministic: from {self.low} to {self.high}")
        return self.value


_FLOAT_FIELDS = ("value", "low", "high", "precision", "confidence", "seconds")


def _check_precision(precision: float) -> None:
    if not 0 <= precision < 1:
        raise ValueError(f"a precision is a relative error below 1, such as 1e-6, not {precision}")


def binomial_interval(hits: int, samples: int, risk: float) -> tuple[float, float]:
    """Clopper and Pearson's interval, which misses with probability at most `risk`."""
    from scipy.special import betainccinv, betaincinv

    misses = samples - hits
    low = betaincinv(hits, misses + 1, risk / 2) if hits else 0.0
    high = betainccinv(hits + 1, misses, risk / 2) if misses else 1.0
    return float(low), float(high)


@dataclass(frozen=True, slots=True)
class Engine:
    """A function from a tree to a number or an `Answer`, with its declaration."""

    name: str
    function: Callable[..., Any]
    """Its keyword arguments that have defaults are the engine's options."""
    _: KW_ONLY
    summary: str = ""
    version: str = ""
    gates: Collection[str] = STATIC_KINDS
    """The gate kinds that it supports. Other trees are declined for it."""
    precision: float | None = None
    """The relative error that its exact answers may carry."""
    family: str = ""
    """Engines of one family share code, so they do not count as checks on each other."""
    staged: bool = False
    """The function returns a context manager that sets up, off the clock, and yields the call."""
    imports: tuple[str, ...] = ()
    """Slow modules that it imports only when needed. They are loaded before it is timed."""

    def __post_init__(self) -> None:
        _check_precision(self.precision or 0)

    @contextmanager
    def prepared(self, tree: FaultTree) -> Iterator[Callable[[], object]]:
        """Everything but the solving itself, which is the call that this yields."""
        if foreign := gate_kinds(tree).difference(self.gates):
            kinds = ", ".join(sorted(kind.upper() for kind in foreign))
            raise Unsupported(f"{self.name} does not take {kinds} gates")
        if self.staged:
            with self.function(tree) as call:
                yield call
        else:
            yield lambda: self.function(tree)


def methods_used(chosen: Mapping[str, int]) -> str:
    """For the message of an engine that delegates, given how many modules each method solved."""
    return ", ".join(f"{method} for {n} module{'s' * (n > 1)}" for method, n in chosen.items())


def as_answer(result: object) -> Answer:
    """Whatever an engine's function returned, as an answer."""
    if isinstance(result, Answer):
        return result
    if isinstance(result, Real | Decimal) and not isinstance(result, bool):
        return Answer(float(result))
    if getattr(result, "shape", None) == () or getattr(result, "is_number", False):
        return Answer(float(result))  # type: ignore[arg-type]  # a 0-d array, a SymPy number
    raise EngineError(f"returned {repr(result)[:100]}, which is not a number or an Answer")
