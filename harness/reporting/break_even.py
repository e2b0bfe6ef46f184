"""The findings of a sweep of c, in words and tables."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ..analysis.crossing import race
from ..analysis.growth import PREDICTORS, log_slope, rank_agreement
from ..analysis.timings import Timings, timings
from ..console import duration
from ..folders.results import Results
from .document import Block, Plot, Row, Section, Table, number, seconds
from .figures.break_even import Contest, map_figure, ratio_figure
from .figures.style import looks

_BOUNDS = {"sfpa": 4, "sfpa-table": 2}  # on the growth for each unit of c


def break_even_sections(results: Results) -> list[Section]:
    times = timings(results)
    sweeps = times.by_size()
    found = contests(dict(sweeps.items()), results.manifest.pairs)
    if not found:
        return []
    method = (
        "Times are the solver's alone; for SCRAM, by its own clock. A run without a right answer "
        f"in {duration(times.limit)} is censored there. Intervals are 95 %, by bootstrap."
    )
    ratios = Plot(
        "break-even",
        "The median time ratio with its interval; a bar on the line of 1 marks a crossing. "
        "A triangle is a bound, where most runs of one engine were censored.",
        partial(ratio_figure, found, looks(results.engines)),
        png=True,
    )
    blocks: list[Block] = [
        _overview(found),
        method,
        *(_given_up(sweeps) if results.finished else ()),
        ratios,
        map_plot(found),
        _details(found),
    ]
    real = times.where(~times.trees["swept"])
    return [
        Section("Break-even", blocks),
        Section("Growth", [_growth(sweeps), _predictors(list(sweeps.values()), results.engines)]),
        Section("Real trees", _real_trees(real, found)),
    ]


def contests(
    sweeps: Mapping[int | None, Timings], pairs: Sequence[tuple[str, str]]
) -> list[Contest]:
    return [
        Contest(a, b, nodes, race(both.trees["c"].to_numpy(float), *both.log_ratios(a, b)))
        for a, b in pairs
        for nodes, sweep in sweeps.items()
        if len((both := sweep.paired(a, b)).trees)
    ]


def map_plot(found: Sequence[Contest]) -> Plot:
    caption = (
        "The median ratio of solver times at each c. Blue: the first engine is faster. "
        "A dot: censoring leaves only a bound. Blank: not run, or both censored."
    )
    return Plot("break-even-map", caption, partial(map_figure, found))


def _leader(contest: Contest, lead: int) -> str:
    return contest.a if contest.race.leads[lead].first_is_faster else contest.b


def _reading(contest: Contest) -> str:
    levels, leads = contest.race.levels, contest.race.leads
    if not leads:
        return "undecided: too close, too few trees, or both censored"
    if len(leads) == 1:
        start, end = levels[leads[0].start], levels[leads[0].end]
        lead = f"{_leader(contest, 0)} is faster at c = {start:g} to {end:g}"
        if (contest.race.most < 0).all() or (contest.race.least > 0).all():
            return f"no crossing: {lead}"
        return f"no sure crossing: {lead}, but some values are undecided"
    steps = (
        f"until c = {at.c:.1f} ({at.low:.1f} to {at.high:.1f}), then {_leader(contest, lead)}"
        for lead, at in enumerate(contest.race.crossings, 1)
    )
    several = f"{len(leads) - 1} crossings: " * (len(leads) > 2)
    return f"{several}{_leader(contest, 0)} is faster {' '.join(steps)}"


def _overview(found: Sequence[Contest]) -> Table:
    rows = [[contest.a, contest.b, contest.nodes, _reading(contest)] for contest in found]
    caption = "Where the median time ratio crosses 1, at each size."
    return Table("findings", caption, ["engine", "against", "nodes", "finding"], rows)


def _details(found: Sequence[Contest]) -> Table:
    rows: list[Row] = []
    for contest in found:
        levels, crossings = contest.race.levels, contest.race.crossings
        known = [*contest[:3], int(levels[0]), int(levels[-1]), len(crossings)]
        for lead, crossing in enumerate(crossings):
            leaders = _leader(contest, lead), _leader(contest, lead + 1)
            rows.append([*known, *map(number, crossing), *leaders])
        if not crossings:
            leader = _leader(contest, 0) if contest.race.leads else None
            rows.append([*known, None, None, None, leader, leader])
    header = "engine against nodes least_c most_c crossings c low high faster_below faster_above"
    return Table("break-even", "The same, a row for each crossing.", header.split(), rows, True)


def _given_up(sweeps: Mapping[int, Timings]) -> Iterator[str]:
    stops = [
        f"{engine} after c = {sweep.trees['c'][times.notna()].max()} at {nodes} nodes"
        for nodes, sweep in sweeps.items()
        for engine, times in sweep.seconds.items()
        if times.isna().any() and times.notna().any()
    ]
    if stops:
        yield f"Not run further, once every run hit a limit: {'; '.join(stops)}."


def _growth(sweeps: Mapping[int, Timings]) -> Table:
    rows = []
    for engine in next(iter(sweeps.values())).seconds:
        for nodes, sweep in sweeps.items():
            c, times = sweep.trees["c"].to_numpy(float), sweep.seconds[str(engine)].to_numpy(float)
            if slope := log_slope(c, times, sweep.limit, upper_half=True):
                factors = (number(math.exp(part), ".2f") for part in slope[:3])
                fitted = f"{slope.start:g} to {slope.end:g}"
                rows.append([str(engine), nodes, *factors, _BOUNDS.get(str(engine)), fitted])
    caption = "The factor by which the median time grows for each unit of c, and its proven bound."
    return Table(
        "growth", caption, ["engine", "nodes", "factor", "low", "high", "bound", "c"], rows
    )


def _predictors(sweeps: Sequence[Timings], engines: Sequence[str]) -> Table:
    rows = []
    for engine in engines:
        taus = {name: rank_agreement(sweeps, engine, name) for name in PREDICTORS}
        best = max(taus, key=lambda name: taus[name] or 0) if any(taus.values()) else None
        rows.append([engine, *(number(tau, ".2f") for tau in taus.values()), best])
    caption = "What predicts the time at a fixed size: Kendall's tau, from 0, nothing, to 1."
    return Table("predictors", caption, ["engine", *PREDICTORS, "best"], rows)


def _real_trees(real: Timings, found: Sequence[Contest]) -> list[str | Table]:
    if real.trees.empty:
        return ["None were given. Name model files to see whether they fall where these do."]
    totals: list[Row] = []
    rows: list[Row] = []
    for a, b in dict.fromkeys((contest.a, contest.b) for contest in found):
        by_size = {its.nodes or 1: its.race for its in found if (its.a, its.b) == (a, b)}
        both = real.paired(a, b)
        outcomes: Counter[str] = Counter()
        facts = both.trees[["name", "nodes", "c"]].to_numpy()
        for (name, nodes, c), ours, theirs in zip(
            facts, both.seconds[a], both.seconds[b], strict=True
        ):
            nearest = by_size[min(by_size, key=lambda size: abs(np.log(size / nodes)))]
            forecast = nearest.first_is_faster_at(c)
            outcome = "as predicted" if forecast == (ours < theirs) else "against"
            outcome = "undecided" if forecast is None or ours == theirs else outcome
            outcomes[outcome] += 1
            outcomes["beyond"] += not nearest.levels[0] <= c <= nearest.levels[-1]
            predicted = None if forecast is None else a if forecast else b
            shown = seconds(ours, real.limit), seconds(theirs, real.limit)
            rows.append([name, int(nodes), int(c), a, b, *shown, predicted, outcome])
        totals.append(
            [a, b, *(outcomes[key] for key in ("as predicted", "against", "undecided", "beyond"))]
        )
    caption = (
        "Whether the faster engine on each real tree is the one that the sweep of the nearest size "
        "predicts for its c. Undecided: neither answered, or there is no prediction."
    )
    header = ["engine", "against", "as predicted", "not", "undecided", "with c beyond the sweep"]
    each = [
        "tree",
        "nodes",
        "c",
        "engine",
        "against",
        "time",
        "other's time",
        "predicted",
        "outcome",
    ]
    return [
        Table("real-trees", caption, header, totals),
        Table("real-trees-each", "The same, tree by tree.", each, rows, detail=True),
    ]
