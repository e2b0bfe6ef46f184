"""Failure laws by their hazards, on arrays of ages."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc, gammaincc, gammaln, log_ndtr

from ....model.laws import Erlang, Exponential, Lifetime, LogNormal, Weibull

Reals = NDArray[np.float64]


def exposure_of(law: Lifetime, age: Reals, more: Reals) -> Reals:
    """Minus the log of the chance to live `more`, having reached `age`."""
    if isinstance(law, Exponential):
        return law.rate * more
    gained = _cumulative_hazard(law, age + more) - _cumulative_hazard(law, age)
    return np.maximum(np.nan_to_num(gained, nan=np.inf), 0)


def _cumulative_hazard(law: Erlang | Weibull | LogNormal, age: Reals) -> Reals:
    if isinstance(law, Weibull):
        total: Reals = (age / law.scale) ** law.shape
    elif isinstance(law, LogNormal):
        total = -log_ndtr((law.mu - np.log(age)) / law.sigma)
    else:
        failed = gammainc(law.phases, law.rate * age)
        total = np.where(
            failed < 0.5, -np.log1p(-failed), -np.log(gammaincc(law.phases, law.rate * age))
        )
    return total


def hazard_of(law: Lifetime, age: Reals) -> Reals:
    if isinstance(law, Exponential):
        return np.full(1, law.rate)
    if isinstance(law, Weibull):
        return law.shape / law.scale * (age / law.scale) ** (law.shape - 1)
    if isinstance(law, LogNormal):
        density = -(((np.log(age) - law.mu) / law.sigma) ** 2) / 2 - np.log(
            age * law.sigma * math.tau**0.5
        )
    else:
        scaled = law.rate * age
        density = (
            math.log(law.rate) + (law.phases - 1) * np.log(scaled) - scaled - gammaln(law.phases)
        )
    hazard: Reals = np.exp(density + _cumulative_hazard(law, age))
    return hazard
