"""Evidence in a study's dispute on a dynamic tree: two independent methods that agree."""

from collections.abc import Sequence
from itertools import combinations, permutations

from ...engines.spelling import parsed
from .comparator import KNOWN, Criteria, Entry, conflict

EXACT_METHODS = ("markov", "algebraic")


def corroborated(
    witnesses: Sequence[Entry], entries: Sequence[Entry], criteria: Criteria
) -> Entry | None:
    """An exact witness's answer, if a second witness rejects every entry that the first does."""

    def concur(a: Entry, b: Entry) -> bool:
        return a.lineages.isdisjoint(b.lineages) and not conflict(a.answer, b.answer, criteria)

    for first, second in permutations(witnesses, 2):
        is_exact = first.answer.kind in ("exact", "range")
        if not is_exact or first.lineages.isdisjoint(EXACT_METHODS) or not concur(first, second):
            continue
        accused = [entry for entry in entries if conflict(first.answer, entry.answer, criteria)]
        is_accused_twice = (conflict(second.answer, entry.answer, criteria) for entry in accused)
        defence = combinations([entry for entry in accused if entry in witnesses], 2)
        if accused and all(is_accused_twice) and not any(concur(a, b) for a, b in defence):
            name = f"the value by {first.engine} and {second.engine}"
            return Entry(name, frozenset([KNOWN]), first.answer)
    return None


def without_symmetry(engine: str) -> str | None:
    """If it is Storm with its symmetry reduction, which is known to err: the same without that."""
    parts = parsed(engine)
    is_off = any(option.lower().replace(" ", "") == "symmetry=false" for option in parts.options)
    if parts.method != "storm" or is_off:
        return None
    kept = [option for option in parts.options if "symmetry" not in option]
    base = f"{parts.prefix}:storm" if parts.prefix else "storm"
    return f"{base}@{','.join([*kept, 'symmetry=false'])}"
