"""A rule for each pair of engines, fitted on generated trees and scored on real ones."""

from collections.abc import Sequence

from ..analysis.rule import decided, fitted_rule
from ..analysis.timings import Timings
from .document import Block, Row, Table, number, seconds

_EACH = "tree nodes c width engine against time other_time predicted outcome"


def rule_blocks(generated: Timings, real: Timings, pairs: Sequence[tuple[str, str]]) -> list[Block]:
    rules: list[Row] = []
    scores: list[Row] = []
    each: list[Row] = []
    for a, b in pairs:
        trees, first_won = decided(generated, a, b)
        if trees.empty:
            continue
        rule = fitted_rule(trees, first_won)
        fit = (rule.first_wins(trees) == first_won).mean()
        rules.append([rule.in_words(a, b), a, b, number(fit, ".0%")])
        met, won = decided(real, a, b)
        forecasts = rule.first_wins(met)
        right, beyond = int((forecasts == won).sum()), int((met["c"] > trees["c"].max()).sum())
        counts = right, len(met) - right, len(real.trees) - len(met), int((~won).sum()), beyond
        scores.append([a, b, *counts])
        for place, forecast, outcome in zip(met.index, forecasts, won, strict=True):
            tree = met.loc[place]
            shape = (number(tree[fact], ".0f") for fact in ("nodes", "c", "width"))
            times = (seconds(real.seconds[engine][place], real.limit) for engine in (a, b))
            judged = "as predicted" if forecast == outcome else "against"
            each.append([tree["name"], *shape, a, b, *times, a if forecast else b, judged])
    caption = "The faster engine, by a rule that was fitted on the generated trees alone."
    blocks: list[Block] = [Table("rules", caption, ["rule", "engine", "against", "fits"], rules)]
    if real.trees.empty:
        return [*blocks, "No real trees were given. Name model files to score the rules on them."]
    caption = (
        "How often each rule names the faster engine on a real tree. It has earned its keep only "
        "where it beats always guessing the second engine. Undecided: neither answered."
    )
    header = ["engine", "against", "as predicted", "not", "undecided"]
    header += ["by guessing the second", "with c beyond the sweep"]
    return [
        *blocks,
        Table("real-trees", caption, header, scores),
        Table("real-trees-each", "The same, tree by tree.", _EACH.split(), each, detail=True),
    ]
