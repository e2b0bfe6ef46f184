"""The map of which engine wins at each c and width, with the real trees on it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...analysis.crossing import Race
from ...analysis.timings import Floats, Timings
from .break_even import best_known, pair_panels
from .style import log_ticks

_FIRST, _SECOND, _NEITHER = "#3b4cc0", "#b40426", "#bbbbbb"  # the ends of the colour map
_TICKS = (0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 4096, 16384)
_SCALE: dict[str, Any] = {"value": "symlog", "base": 2, "linthresh": 2, "linscale": 0.5}


class Territory(NamedTuple):
    a: str
    b: str
    along_c: dict[int, Race]  # for each width
    along_width: dict[int, Race]  # for each c


def winners_figure(territories: Sequence[Territory], real: Timings) -> Figure:
    pairs = [(a, b) for a, b, *_ in territories]
    figure, panels = pair_panels(pairs, "complexity parameter c", "width")
    for territory in territories:
        axes = panels[territory[:2]]
        c, widths = (np.array(list(races), float) for races in territory[:1:-1])
        cells = np.full((len(widths), len(c)), np.nan)
        for row, race in enumerate(territory.along_c.values()):
            cells[row, np.searchsorted(c, race.levels)] = best_known(race) / math.log(10)
        mesh = axes.pcolormesh(
            _edges(c), _edges(widths), cells, cmap="coolwarm", vmin=-1.5, vmax=1.5
        )
        _draw_borders(axes, territory)
        _draw_real(axes, real.paired(territory.a, territory.b), territory.a, territory.b)
    _scale(list(panels.values()))
    bar = figure.colorbar(mesh, ax=list(panels.values()), extend="both", shrink=0.6, aspect=30)
    bar.set_label("median time ratio; blue: the first engine is faster")
    bar.set_ticks([-1, 0, 1], labels=["0.1", "1", "10"])
    keys = {"the border, with its interval": Line2D([], [], color="black", marker="|")}
    if len(real.trees):
        marks = {"first wins": _FIRST, "second wins": _SECOND, "neither answers": _NEITHER}
        keys |= {
            f"real tree: {label}": Line2D([], [], color=colour, marker="o", mec="white", ls="")
            for label, colour in marks.items()
        }
    figure.legend(list(keys.values()), list(keys), loc="outside upper center", ncols=4)
    return figure


def _edges(levels: Floats) -> Floats:
    """Halfway between the levels, on the logarithmic axis."""
    logs = np.log(levels + 0.5)
    step = np.diff(logs) / 2 if len(logs) > 1 else np.array([0.15])
    edges = np.concatenate(
        [logs[:1] - step[0], logs[:-1] + step[: len(logs) - 1], logs[-1:] + step[-1]]
    )
    result: Floats = np.exp(edges) - 0.5
    return result


def _draw_borders(axes: Axes, territory: Territory) -> None:
    for width, race in territory.along_c.items():
        for at in race.crossings:
            axes.plot([at.low, at.high], [width, width], "|-", color="black", lw=1.4, ms=6)
    for c, race in territory.along_width.items():
        for at in race.crossings:
            axes.plot([c, c], [at.low, at.high], "_-", color="black", lw=1.4, ms=6)


def _draw_real(axes: Axes, real: Timings, a: str, b: str) -> None:
    ours, theirs = real.seconds[a], real.seconds[b]
    colours = np.where(ours < theirs, _FIRST, np.where(ours > theirs, _SECOND, _NEITHER))
    axes.scatter(
        real.trees["c"],
        real.trees["width"],
        22,
        colours.tolist(),
        edgecolors="white",
        linewidths=0.7,
        zorder=3,
    )


def _scale(panels: Sequence[Axes]) -> None:
    most_c, most_width = np.max([axes.dataLim.max for axes in panels], axis=0) * 1.2
    for axes in panels:
        axes.set_xscale(**_SCALE)
        axes.set_yscale(**_SCALE)
        for axis, most in ((axes.xaxis, most_c), (axes.yaxis, most_width)):
            axis.set_ticks([tick for tick in _TICKS if tick <= most])
            log_ticks(axis)
        axes.set(xlim=(-0.3, most_c), ylim=(-0.4, most_width))
        axes.tick_params(labelsize="small")
        axes.set_axisbelow(True)
