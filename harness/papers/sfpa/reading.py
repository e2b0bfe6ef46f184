"""The paper's table, figure and claims beside the measured ones."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ....engines.contract import binomial_interval
from ...analysis.crossing import RISK
from ...analysis.growth import log_slope
from ...analysis.timings import RESAMPLES, Floats, Timings, timings
from ...judging.results import Results
from ...reporting.document import WITH_PNG, Plot, Row, Section, Table, seconds
from ...reporting.figures.comparison import scatter_figure
from ...reporting.figures.style import looks
from . import published
from .published import LIKE_FOR_LIKE, SCALING, SET_1, SET_2

_NEARLY_LINEAR = 1.15
_DIFFERENCES = (
    "The paper's trees were made by SCRAM's generator, and its first set is published with "
    "Basgöze et al.'s BDDs Strike Back. These are made by the same method, with knobs that give "
    "the paper's mean counts and a spread that we chose.",
    "The paper timed SFPA in Python against Storm's BDD mode in C++, which stormpy does not "
    "expose. Here each claim is judged like for like: in one language, with the same "
    "preprocessing. Python against a compiled BDD, as in the paper, stands beside that.",
    "The paper's least time is 0.3 s, which suggests that start-up weighs in its figures, so both "
    "clocks are given. On small trees, whole-process times mostly compare start-up costs.",
)


class _Clock(NamedTuple):
    name: str
    times: Timings
    pairs: list[tuple[str, str]]

    def on(self, group: str) -> Timings:
        return self.times.where(self.times.trees["name"].str.startswith(group))


def reading(results: Results) -> list[Section]:
    pairs = list(results.manifest.pairs)
    unlike = [pair for pair in pairs if pair not in LIKE_FOR_LIKE]
    whole = timings(results, solver_only=False)
    in_processes = {e: whole.seconds.get(f"process:{e}", whole.seconds[e]) for e in results.engines}
    whole = whole._replace(seconds=whole.seconds.assign(**in_processes))
    clocks = [
        _Clock("solver only", timings(results), pairs),
        _Clock("whole process", whole, unlike),
    ]
    panels = [
        (f"{group}, {clock.name}", clock.on(group), *pair)
        for clock in clocks
        for pair in clock.pairs
        for group in (SET_1, SET_2)
    ]
    caption = "Figure 6, measured. Below the diagonal, SFPA is faster."
    figure = Plot(
        "figure-6", caption, partial(scatter_figure, panels, looks(results.engines)), WITH_PNG
    )
    claims = "No claim on speed is judged, since the machine was busy."
    return [
        Section("What differs from the paper", [*_DIFFERENCES, _sets(clocks[0])]),
        Section("The paper's claims", [claims if results.busy else _claims(clocks)]),
        Section("Table 1 and Figure 6", [_table_1(clocks), figure]),
    ]


def _sets(clock: _Clock) -> Table:
    rows: list[Row] = []
    for group, (nodes, shared) in published.MEANS.items():
        trees = clock.on(group).trees
        means = (f"{trees[fact].mean():.1f}" for fact in ("nodes", "multiparent", "c"))
        rows.append([group, "published", published.TREES, str(nodes), str(shared), None])
        rows.append([group, "generated", len(trees), *means])
    header = ["set", "source", "trees", "nodes", "multiparent", "c"]
    return Table("sets", "The two sets, by their means.", header, rows)


def _table_1(clocks: list[_Clock]) -> Table:
    rows: list[Row] = []
    for group, printed in published.TABLE_1.items():
        for engine, (*figures, timeouts) in printed.items():
            cells = (seconds(figure, published.TIMEOUT) for figure in figures)
            rows.append([group, "published", engine, *cells, timeouts])
        for clock in clocks:
            for engine in dict.fromkeys(name for pair in clock.pairs for name in pair):
                times = clock.on(group).seconds[engine].dropna()
                summary = (times.min(), times.median(), times.max())
                cells = (seconds(figure, clock.times.limit) for figure in summary)
                rows.append([group, clock.name, engine, *cells, int(np.isinf(times).sum())])
    header = ["set", "clock", "engine", "least", "median", "most", "unanswered"]
    return Table("table-1", "Table 1, published and measured.", header, rows)


def _claims(clocks: list[_Clock]) -> Table:
    rows = [
        [claim, *pair, clock.name, "yes" if pair in LIKE_FOR_LIKE else "no", *judged]
        for clock in clocks
        for pair in clock.pairs
        for claim, *judged in _comparisons(clock, *pair)
    ]
    rows.sort(key=lambda row: (row[0], row[4]), reverse=True)
    rows += [row for engine in ("sfpa-compiled", "sfpa") for row in _linearity(clocks[0], engine)]
    caption = (
        "With 95 % intervals. A claim holds if the interval reaches the published figure or lies "
        "beyond it; it holds in direction if the same engine wins, by less. "
        f"Linear means an exponent below {_NEARLY_LINEAR}."
    )
    compared = ["claim", "SFPA", "stand-in", "clock", "like for like"]
    return Table("claims", caption, [*compared, "published", "measured", "here it"], rows)


def _comparisons(clock: _Clock, sfpa: str, baseline: str) -> Iterator[list[str]]:
    first, second = (clock.on(group).paired(sfpa, baseline) for group in (SET_1, SET_2))
    if first.trees.empty or second.trees.empty:
        return
    bdd_wins = first.log_ratios(sfpa, baseline)[0] > 0
    least, most = second.log_ratios(sfpa, baseline)
    yield ["The BDD is faster on set 1", *_share(bdd_wins.tolist(), published.BDD_WINS_SET_1)]
    yield ["SFPA is faster on set 2", *_share((most < 0).tolist(), published.SFPA_WINS_SET_2)]
    yield ["Mean time ratio on set 2", *_mean_ratio(np.exp(least), np.exp(most))]


def _share(wins: list[bool], claimed: float) -> list[str]:
    low, high = binomial_interval(sum(wins), len(wins), RISK)
    verdict = _verdict(high >= claimed, low > 0.5, high < 0.5)
    return [_percent(claimed), _percent(sum(wins) / len(wins), low, high), verdict]


def _mean_ratio(least: Floats, most: Floats) -> list[str]:
    claimed = published.SFPA_TIME_SET_2
    resamples = np.random.default_rng(0).integers(len(least), size=(RESAMPLES, len(least)))
    low = np.quantile(least[resamples].mean(axis=1), RISK / 2, method="lower")
    high = np.quantile(most[resamples].mean(axis=1), 1 - RISK / 2, method="higher")
    measured = ("at least " if (least < most).any() else "") + _percent(least.mean(), low, high)
    return [_percent(claimed), measured, _verdict(low <= claimed, high < 1, low > 1)]


def _verdict(reaches: bool, same_winner: bool, other_winner: bool) -> str:
    if same_winner:
        return "holds" if reaches else "holds in direction"
    return "is undecided" if reaches and not other_winner else "does not hold"


def _percent(value: float, *interval: float) -> str:
    within = " ({:.0f} to {:.0f})".format(*(100 * end for end in interval)) if interval else ""
    return f"{100 * value:.0f} %{within}"


def _linearity(clock: _Clock, engine: str) -> Iterator[list[str]]:
    times = clock.on(SCALING)
    if engine not in times.seconds:
        return
    nodes, own = times.trees["nodes"].to_numpy(float), times.seconds[engine].to_numpy(float)
    if slope := log_slope(np.log(nodes), own, times.limit, upper_half=False):
        least, most = np.exp([slope.start, slope.end])
        span = f"c = {times.trees['c'].max()}, {least:,.0f} to {most:,.0f} nodes"
        verdict = _verdict(slope.low <= _NEARLY_LINEAR, slope.high <= _NEARLY_LINEAR, False)
        measured = f"exponent {slope.value:.2f} ({slope.low:.2f} to {slope.high:.2f})"
        claim = "Linear time at bounded c"
        yield [claim, engine, span, clock.name, "yes", "exponent 1", measured, verdict]
