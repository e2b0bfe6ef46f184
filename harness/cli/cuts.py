"""The command that lists minimal sets."""

from itertools import islice
from typing import Annotated

from typer import Argument, Exit, Option

from ...model.errors import InputError
from ...model.tree import is_dynamic
from ..console import plural, progress, say, warn
from .options import IncludesFrom, Json, Rules, Time, Top, With, say_json

_MOST_UNASKED = 1_000_000


def cuts(
    file: Annotated[str, Argument(help="A model file, or - for standard input.")],
    paths: Annotated[bool, Option("--paths", help="Path sets, not cut sets.")] = False,
    max_order: Annotated[int | None, Option(help="Only sets of up to this size.", min=0)] = None,
    limit: Annotated[int | None, Option(help="List only the most probable.", min=0)] = None,
    count: Annotated[bool, Option("--count", help="Print only how many there are.")] = False,
    time: Time = None,
    top: Top = None,
    rules: Rules = None,
    companions: With = None,
    includes_from: IncludesFrom = None,
    json: Json = False,
) -> None:
    """List the minimal cut sets or path sets, the most probable first; and cut sequences."""
    from ...engines import Unsupported, minimal_sets
    from ...model import load

    tree = load(
        [file, *(companions or ())], top=top, time=time, rules=rules, includes_from=includes_from
    )
    try:
        with progress("Finding the sets", len(tree), show=True) as advance:
            found = minimal_sets(tree, paths=paths, max_order=max_order, progress=advance)
    except Unsupported as reason:
        warn(f"ftbench: {file}: {reason}")
        raise Exit(3) from None
    total = found.count
    if count:
        say_json(file=file, count=total, orders=found.orders) if json else say(str(total))
        return
    if limit is None and total > _MOST_UNASKED:
        raise InputError(f"there are {total:,} sets: give --limit, --max-order or --count")
    meaning = "that all work" if paths else "that all fail"
    listed = total if limit is None else min(limit, total)
    sequences = sum(its.ordered for its in found) if is_dynamic(tree) else 0
    sets = plural(total - sequences, "minimal path set" if paths else "minimal cut set")
    warn(sets + f", {plural(sequences, 'cut sequence')}" * is_dynamic(tree))
    if not json and listed:
        warn(f"order, probability {meaning}, events")
    for events, probability, ordered in islice(found, listed):
        if json:
            say_json(order=len(events), probability=probability, events=events, ordered=ordered)
        else:
            chance = "-" if probability is None else f"{probability:.6g}"
            words = f"[{', '.join(events)}]" if ordered else " ".join(map(_word, events))
            say(f"{len(events):<3} {chance:<12} {words}")


def _word(name: str) -> str:
    return name if name.split() == [name] else repr(name)
