"""Time ratios against c: as curves with their crossings, and as a map."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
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
    width: int | None = None


def ratio_figure(contests: Sequence[Contest]) -> Figure:
    """A panel for each pair, with a line for each width, or else for each size."""
    pairs = list(dict.fromkeys(contest[:2] for contest in contests))
    lines = sorted({(contest.width or 0, contest.nodes or 0) for contest in contests})
    figure, panels = pair_panels(pairs, "complexity parameter c", "median time ratio")
    shades = mpl.colormaps["viridis"](np.linspace(0, 0.88, len(lines)))
    looks = {
        (width, nodes): Look(
            f"width {width}" if width else f"{nodes} nodes" if nodes else "other trees",
            to_hex(shade),
            "o",
        )
        for (width, nodes), shade in zip(lines, shades, strict=True)
    }
    for contest in contests:
        _draw_race(panels[contest[:2]], contest.race, looks[contest.width or 0, contest.nodes or 0])
    for axes in panels.values():
        axes.axhline(1, color="black", linewidth=0.9)
        axes.set(yscale="log", ylim=(10.0**-_DECADES / 2, 2 * 10.0**_DECADES))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        log_ticks(axes.yaxis)
    handles = [Line2D([], [], color=look.colour, marker=look.marker) for look in looks.values()]
    labels = [look.label for look in looks.values()]
    figure.legend(handles, labels, loc="outside upper center", ncols=min(len(labels), 6))
    return figure


def pair_panels(
    pairs: Sequence[tuple[str, str]], across: str, up: str
) -> tuple[Figure, dict[tuple[str, str], Axes]]:
    columns = min(len(pairs), 3)
    rows = math.ceil(len(pairs) / columns)
    figure = Figure(figsize=(max(6.5, 3.7 * columns), 1 + 2.9 * rows), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, (a, b) in zip(grid, pairs, strict=False):
        axes.set_title(f"{label_for(a)}\nagainst {label_for(b)}", loc="left", fontsize="medium")
        axes.tick_params(labelbottom=True)
    for axes in grid[len(pairs) :]:
        axes.remove()
    figure.supxlabel(across, fontsize="medium")
    figure.supylabel(up, fontsize="medium")
    return figure, dict(zip(pairs, grid, strict=False))


def best_known(race: Race) -> Floats:
    """The median log ratio, or its finite bound, or NaN if that does not say who is faster."""
    least = np.where(
        np.isfinite(race.least), race.least, np.where(race.most < 0, race.most, np.nan)
    )
    most = np.where(np.isfinite(race.most), race.most, np.where(race.least > 0, race.least, np.nan))
    middle: Floats = (least + most) / 2
    return middle


def _draw_race(axes: Axes, race: Race, look: Look) -> None:
    edge = _DECADES * math.log(10)
    ratios = np.exp(np.clip(best_known(race), -edge, edge))
    low, high = (np.exp(np.clip(side, -2 * edge, 2 * edge)) for side in race.band)
    measured = np.isfinite(race.least) & np.isfinite(race.most) & (abs(best_known(race)) < edge)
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
    for row, race in enumerate(contest.race for contest in contests):
        places, known = np.searchsorted(levels, race.levels), best_known(race)
        cells[row, places] = known / math.log(10)
        bounds = places[np.isinf(race.most - race.least) & ~np.isnan(known)]
        axes.plot(bounds, [row] * len(bounds), "o", color="white", mec="black", ms=3.5, mew=0.5)
    edges = np.arange(len(levels) + 1) - 0.5, np.arange(len(contests) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, cells, cmap="coolwarm", vmin=-2, vmax=2)
    step = math.ceil(len(levels) / _MOST_LABELS)
    axes.set_xticks(range(0, len(levels), step), [f"{level:g}" for level in levels[::step]])
    names = [
        f"{label_for(a)} / {label_for(b)}" + (f", {nodes} nodes" if nodes else "")
        for a, b, nodes, *_ in contests
    ]
    axes.set_yticks(range(len(contests)), names, fontsize="small")
    axes.set(xlabel="complexity parameter c", ylim=(len(contests) - 0.5, -0.5))
    axes.grid(False)
    bar = figure.colorbar(mesh, extend="both", label="median time ratio")
    bar.set_ticks([-2, -1, 0, 1, 2], labels=["0.01", "0.1", "1", "10", "100"])
    return figure
