"""The estimators, on synthetic timings whose truth is known."""

import math

import numpy as np
import pandas as pd
import pytest

from ftbench.harness.analysis.crossing import race
from ftbench.harness.analysis.growth import log_slope, rank_agreement
from ftbench.harness.analysis.slowdown import typical_ratio
from ftbench.harness.analysis.timings import Timings, resampled_medians

C = np.repeat(np.arange(1.0, 21, 2), 15)


def synthetic(log_ratio, seed, limit=math.inf, noise=0.5):
    """Engine b takes 1 s, and a takes exp(log_ratio) times that, on trees of varying difficulty."""
    rng = np.random.default_rng(seed)
    b = np.exp(rng.normal(0, 0.3, len(C)))
    seconds = pd.DataFrame({"a": b * np.exp(log_ratio + rng.normal(0, noise, len(C))), "b": b})
    return Timings(pd.DataFrame({"c": C}), seconds.where(seconds <= limit, math.inf), limit)


def raced(times, order="ab"):
    return race(C, *times.log_ratios(*order))


@pytest.mark.parametrize(("limit", "open_question"), [(1e9, False), (3.0, False), (1.3, True)])
def test_the_interval_covers_a_known_crossing(limit, open_question):
    found = [raced(synthetic(0.4 * (C - 8.3), seed, limit)).crossings for seed in range(100)]
    assert all(len(crossings) == 1 for crossings in found)
    assert sum(low <= 8.3 <= high for ((_, low, high),) in found) >= 90
    assert np.median([c for ((c, _, _),) in found]) == pytest.approx(8.3, abs=0.5)
    # A limit so near the crossing censors both engines there, and the interval must show it.
    assert (np.median([high - low for ((_, low, high),) in found]) > 3) == open_question


def test_swapping_the_engines_swaps_the_leads_and_keeps_the_crossing():
    times = synthetic(0.4 * (C - 8.3), 0, limit=3)
    forth, back = raced(times), raced(times, "ba")
    assert [lead.first_is_faster for lead in forth.leads + back.leads] == [True, False, False, True]
    assert forth.crossings[0].c == pytest.approx(back.crossings[0].c)


def test_a_wall_of_timeouts_leaves_the_whole_gap_open():
    times = synthetic(np.where(C < 10, -9.0, 50.0), 0, limit=1000)
    ((_, low, high),) = raced(times).crossings
    assert low == pytest.approx(9)
    assert 10 < high <= 11


def test_an_engine_that_always_leads_has_no_crossing():
    result = raced(synthetic(-1 - C / 10, 0))
    assert (result.crossings, result.leads) == ([], [(True, 0, 9)])


def test_equal_engines_are_not_given_a_crossing():
    assert sum(bool(raced(synthetic(0 * C, seed)).crossings) for seed in range(200)) <= 2


def test_two_crossings_are_both_found():
    first, second = raced(synthetic((C - 5.5) * (C - 14.5) / 12, 1)).crossings
    assert first.low <= 5.5 <= first.high < second.low <= 14.5 <= second.high


def test_drawn_medians_follow_those_of_real_resamples():
    rng, values = np.random.default_rng(0), np.arange(9.0)
    real = np.median(rng.choice(values, (20_000, 9)), axis=1)
    drawn = resampled_medians(values, rng, upper=False)
    assert drawn[0] == 4
    for value in values:
        assert (drawn <= value).mean() == pytest.approx((real <= value).mean(), abs=0.035)


def test_growth_is_fitted_below_the_timeouts():
    times = synthetic(math.log(2) * C, 0, limit=2.0**16)
    slope = log_slope(C, times.seconds["a"].to_numpy(), times.limit, upper_half=True)
    assert slope.low < math.log(2) < slope.high < math.log(2.4)
    assert slope.end == 15


def test_the_true_predictor_ranks_above_an_unrelated_one():
    times = synthetic(C, 0, limit=1e6)
    times.trees["width"] = np.random.default_rng(1).permutation(C)
    assert rank_agreement([times], "a", "c") > 0.8
    assert abs(rank_agreement([times], "a", "width")) < 0.2


def test_a_few_hiccups_do_not_move_the_typical_ratio():
    new = np.append(np.exp(np.random.default_rng(0).normal(math.log(2), 0.1, 27)), [50] * 3)
    ratio = typical_ratio(np.ones(30), new)
    assert 1.8 < ratio.low < 2 < ratio.high < 2.3
