"""The expected reward at the mission time, by uniformisation.

It only adds and multiplies numbers that are not negative, and stops on a relative criterion,
so a tiny probability keeps its digits.
"""

import math

import numpy as np
from scipy.sparse import csr_array, diags_array

from ...contract import Unsupported
from .chain import Chain, Weights

PRECISION = 1e-10
CHOICE_PRECISION = 1e-7
_NEGLIGIBLE = 1e-17
_MOST_WORK = 2e10  # steps times transitions, with a step counting for at least a few thousand
_FEWEST_SLICES = 16
_SHORTEST = 1e-7  # of the longest slice
_REGRET = 1e-10


class Transient:
    def __init__(self, chain: Chain) -> None:
        size = chain.states.shape[1]
        timed = chain.choice < 0
        rates = _matrix(chain.source[timed], chain.target[timed], chain.weight[timed], size, size)
        # A row for each choice of each state.
        span = int(chain.choice.max()) + 1
        keys, row = np.unique(
            chain.source[~timed] * span + chain.choice[~timed], return_inverse=True
        )
        choices = _matrix(row, chain.target[~timed], chain.weight[~timed], len(keys), size)
        owner = keys // span
        forced = np.bincount(owner, minlength=size)[owner] == 1
        onward = _past_forced_steps(choices[np.flatnonzero(forced)], owner[forced], size)
        leaving = rates.sum(axis=1)
        self._work_left = _MOST_WORK
        self.rate = float(leaving.max())
        self.start = onward[[0]]
        self.moves, self.leaving = rates @ onward, leaving
        self.step = (self.moves + diags_array(self.rate - leaving)) / (self.rate or 1.0)
        self.choices = choices[np.flatnonzero(~forced)] @ onward
        self.choosers, self.firsts = np.unique(owner[~forced], return_index=True)

    def expected(self, reward: Weights, time: float) -> tuple[float, float]:
        """The least and the most that any way of making the choices gives."""
        if not len(self.choosers):
            return (float((self.start @ self._earlier(reward, time, None))[0]),) * 2
        return self._best(reward, time, np.minimum), self._best(reward, time, np.maximum)

    def time_until(self, reached: np.ndarray) -> tuple[float, float]:
        """The least and the most mean time. No state comes twice, so each sweep settles a layer."""
        found = []
        self.moves.eliminate_zeros()  # or they would meet an infinite time
        for better in (np.minimum, np.maximum):
            means, before = np.zeros(len(reached)), None
            while before is None or (means != before).any():
                before = means
                with np.errstate(divide="ignore"):
                    means = np.where(reached, 0.0, (1 + self.moves @ means) / self.leaving)
                if len(self.choosers):
                    means = self._optimised(means, better)[0]
            found.append(float((self.start @ means)[0]))
        return found[0], found[1]

    def _best(self, reward: Weights, time: float, better: np.ufunc) -> float:
        """Backwards from the mission time, in slices within which every choice is fixed.

        The best choice may change with the time left. A slice is halved until one set of
        choices is as good as the best at both of its ends, so it closes in on each change.
        """
        values, policy = self._optimised(reward.copy(), better)
        longest = time / _FEWEST_SLICES
        length = min(longest, 0.25 / self.rate if self.rate else longest)
        while time > 0:
            length = min(length, time)
            for _ in range(2):  # the choices that are best at the near end, then at the far end
                held = self._under(policy, values.copy())
                reached = self._earlier(held, length, policy)
                improved, policy = self._optimised(reached.copy(), better)
                regret = np.maximum(abs(held - values), abs(improved - reached))
                scale = np.maximum(improved, reached)
                if (
                    regret * min(1.0, self.rate * length) <= _REGRET * scale
                ).all() or length < _SHORTEST * longest:
                    values, time, length = improved, time - length, min(2 * length, longest)
                    break
            else:
                length, policy = length / 2, self._optimised(values, better)[1]
        return float((self.start @ values)[0])

    def _earlier(self, values: Weights, time: float, policy: csr_array | None) -> Weights:
        """Averaged over a Poisson number of jumps, until no state can gain a relative 1e-17."""
        jumps = self.rate * time
        self._work_left -= (2 * jumps + 20) * (self.step.nnz + 5000)
        if self._work_left < 0:
            raise Unsupported(f"the chain is too stiff: its rates go up to {self.rate:.3g}")
        total, mass, k = np.zeros_like(values), 0.0, 0
        while jumps:
            weight = math.exp(k * math.log(jumps) - jumps - math.lgamma(k + 1))
            total += weight * values
            mass += weight
            if k > jumps and weight <= _NEGLIGIBLE * total[values > 0].min(initial=1.0):
                return total / mass
            values, k = self.step @ values, k + 1
            values = values if policy is None else self._under(policy, values)
        return values

    def _under(self, policy: csr_array, values: Weights) -> Weights:
        """Choices lead on to further choices, but never back, so this comes to rest."""
        while ((chosen := policy @ values) != values[self.choosers]).any():
            values[self.choosers] = chosen
        return values

    def _optimised(self, values: Weights, better: np.ufunc) -> tuple[Weights, csr_array]:
        """The values under the best choices, and a row for each of those choices."""
        while True:
            worth = self.choices @ values
            best = better.reduceat(worth, self.firsts)
            if (best == values[self.choosers]).all():
                break
            values[self.choosers] = best
        winners = np.flatnonzero(worth == np.repeat(best, np.diff(self.firsts, append=len(worth))))
        return values, self.choices[winners[np.searchsorted(winners, self.firsts)]]


def _matrix(rows: np.ndarray, columns: np.ndarray, weights: Weights, *shape: int) -> csr_array:
    return csr_array((weights, (rows, columns)), shape=(shape[0], shape[1]))


def _past_forced_steps(steps: csr_array, owners: np.ndarray, size: int) -> csr_array:
    """From each state, where it comes to rest or to a real choice."""
    stays = np.ones(size)
    stays[owners] = 0
    placed = _matrix(owners, np.arange(len(owners)), np.ones(len(owners)), size, len(owners))
    onward = csr_array(placed @ steps + diags_array(stays))
    while (onward @ (1 - stays)).any():
        onward = onward @ onward
    return onward
