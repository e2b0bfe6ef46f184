import numpy as np
import pytest
from scipy import stats
from support import AIRCRAFT, close_to, tree

from ftbench.engines import Answer, solve
from ftbench.engines.referees.bits import draw


@pytest.mark.parametrize(("hits", "samples"), [(0, 10), (3, 10), (10, 10), (17, 10**6)])
def test_the_interval_is_scipys_exact_one(hits, samples):
    peer = stats.binomtest(hits, samples).proportion_ci(0.99)
    answer = Answer.sampled(hits, samples)
    assert (answer.low, answer.high) == (close_to(peer.low, 1e-6), close_to(peer.high, 1e-6))


def test_bits_are_set_with_the_right_probability_and_independently():
    chances = np.array([0, 1e-4, 0.01, 1 / 64, 0.3, 0.3, 0.5, 0.77, 0.9999, 1])
    rng = np.random.default_rng(1)
    rows = np.hstack([draw(rng, chances, 4096) for _ in range(16)])
    bits = np.unpackbits(rows.view(np.uint8), axis=1)
    observed = [*zip(bits, chances, strict=True), (bits[4] & bits[5], 0.09)]
    observed.append((bits[2][::2] & bits[2][1::2], 1e-4))  # neighbours within a byte
    for row, chance in observed:
        assert stats.binomtest(int(row.sum()), len(row), chance).pvalue > 1e-6


@pytest.mark.parametrize("samples", [1, 63, 64, 1000, 300_000])
def test_exactly_the_samples_asked_for_are_counted(samples):
    assert solve(tree("top or a", 1), f"monte-carlo@samples={samples}").hits == samples


def test_the_seed_decides_the_answer():
    values = [solve(AIRCRAFT, f"monte-carlo@seed={seed}").value for seed in (1, 1, 2)]
    assert values[0] == values[1] != values[2]


def test_intervals_cover_as_often_as_they_claim():
    answers = [
        solve(AIRCRAFT, f"monte-carlo@samples=2000,confidence=0.9,seed={s}") for s in range(600)
    ]
    assert 0.86 < np.mean([answer.low <= 0.412 <= answer.high for answer in answers]) < 0.95


def test_it_stops_at_the_precision_asked_for():
    answer = solve(tree("top and a b", 0.03), "monte-carlo@precision=0.05")
    assert 0.025 < (answer.high - answer.low) / 2 / 0.0009 <= 0.05
