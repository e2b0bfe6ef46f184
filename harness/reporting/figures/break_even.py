"""Time ratios against c: as curves with their crossings, and as a map."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...analysis.crossing import Race
from ...analysis.timings import Floats
from .style import Look, label_for, log_ticks

_DECADES = 3  # shown on each side of a ratio of 1
_MOST_LABELS = 24


class Contest(NamedTuple):
    a: str
    b: str
    nodes: int | None
    race: Race


def ratio_figure(contests: Sequence[Contest], looks: Mapping[str, Look]) -> Figure:
    """A column for each baseline, and a row for each size."""
    baselines = list(dict.fromkeys(contest.b for contest in contests))
    sizes = sorted({contest.nodes or 0 for contest in contests})
    figure = Figure(
        figsize=(max(6, 3.4 * len(baselines)), 1 + 2.4 * len(sizes)), layout="constrained"
    )
    grid = figure.subplots(len(sizes), len(baselines), sharex=True, sharey=True, squeeze=False)
    for contest in contests:
        axes = grid[sizes.index(contest.nodes or 0), baselines.index(contest.b)]
        _draw_race(axes, contest.race, looks[contest.a])
        title = f"against {looks[contest.b].label}, {contest.nodes} nodes"
        axes.set_title(title, loc="left", fontsize="medium")
    for axes in grid.flat:
        axes.axhline(1, color="black", linewidth=0.9)
        axes.set(yscale="log", ylim=(10.0**-_DECADES / 2, 2 * 10.0**_DECADES))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        log_ticks(axes.yaxis)
    figure.supxlabel("complexity parameter c", fontsize="medium")
    figure.supylabel("median time ratio; below 1 is faster", fontsize="medium")
    ours = [looks[name] for name in dict.fromkeys(contest.a for contest in contests)]
    handles = [Line2D([], [], color=look.colour, marker=look.marker) for look in ours]
    figure.legend(handles, [look.label for look in ours], loc="outside upper center", ncols=4)
    return figure


def _best_known(race: Race) -> Floats:
    """The median log ratio, or its finite bound, or NaN if that does not say who is faster."""
    least = np.where(
        np.isfinite(race.least), race.least, np.where(race.most < 0, race.most, np.nan)
    )
    most = np.where(np.isfinite(race.most), race.most, np.where(race.least > 0, race.least, np.nan))
    middle: Floats = (least + most) / 2
    return middle


def _draw_race(axes: Axes, race: Race, look: Look) -> None:
    edge = _DECADES * math.log(10)
    ratios = np.exp(np.clip(_best_known(race), -edge, edge))
    low, high = (np.exp(np.clip(side, -2 * edge, 2 * edge)) for side in race.band)
    measured = np.isfinite(race.least) & np.isfinite(race.most) & (abs(_best_known(race)) < edge)
    axes.fill_between(race.levels, low, high, measured, color=look.colour, alpha=0.18, linewidth=0)
    axes.plot(race.levels, ratios, color=look.colour, linewidth=1.3)
    axes.plot(race.levels[measured], ratios[measured], look.marker, color=look.colour, ms=3.5)
    for marker, side in (("^", ratios > 1), ("v", ratios < 1)):
        bound = side & ~measured
        axes.plot(race.levels[bound], ratios[bound], marker, color=look.colour, mfc="white")
    for crossing in race.crossings:
        axes.plot([crossing.low, crossing.high], [1, 1], "|-", color=look.colour, lw=3.5, ms=12)


def map_figure(contests: Sequence[Contest]) -> Figure:
    levels = np.unique(np.concatenate([contest.race.levels for contest in contests]))
    cells = np.full((len(contests), len(levels)), np.nan)
    figure = Figure(figsize=(10, 1.6 + 0.25 * len(contests)), layout="constrained")
    axes = figure.subplots()
    for row, (_, _, _, race) in enumerate(contests):
        places, known = np.searchsorted(levels, race.levels), _best_known(race)
        cells[row, places] = known / math.log(10)
        bounds = places[np.isinf(race.most - race.least) & ~np.isnan(known)]
        axes.plot(bounds, [row] * len(bounds), "o", color="white", mec="black", ms=3.5, mew=0.5)
    edges = np.arange(len(levels) + 1) - 0.5, np.arange(len(contests) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, cells, cmap="coolwarm", vmin=-2, vmax=2)
    step = math.ceil(len(levels) / _MOST_LABELS)
    axes.set_xticks(range(0, len(levels), step), [f"{level:g}" for level in levels[::step]])
    names = [
        f"{label_for(a)} / {label_for(b)}" + (f", {nodes} nodes" if nodes else "")
        for a, b, nodes, _ in contests
    ]
    axes.set_yticks(range(len(contests)), names, fontsize="small")
    axes.set(xlabel="complexity parameter c", ylim=(len(contests) - 0.5, -0.5))
    axes.grid(False)
    bar = figure.colorbar(mesh, extend="both", label="median time ratio")
    bar.set_ticks([-2, -1, 0, 1, 2], labels=["0.01", "0.1", "1", "10", "100"])
    return figure
