"""Known values of models, from a CSV file or from a suite."""

import csv
import io
import os
import re
from pathlib import Path

from ...engines.contract import Answer
from ...model.errors import ModelError, located
from ...model.formats.syntax.text import PathLike, decode, normalise, parse_number, read_bytes
from ...model.suites.catalogue import RULES, only_member, trees_of
from ...model.tree import FaultTree, has_laws, is_under_rules

Known = dict[tuple[Path, str | None], tuple[Answer | None, float | None]]


def suite_value(file: str, tree: FaultTree) -> tuple[Answer | None, tuple[str, ...]]:
    """The reference value, and the methods that gave it. It holds at the suite's time and rules."""
    member = only_member(file)
    facts = trees_of(member).get(tree.top)
    at_its_time = member.time in (None, tree.time) or not has_laws(tree)
    if facts is None or facts.expected is None or not (at_its_time and is_under_rules(tree, RULES)):
        return None, ()
    most = facts.expected if facts.expected_max is None else facts.expected_max
    return Answer.over_orders(facts.expected, most, precision=facts.rel_tol), facts.methods


def known_values(table: PathLike, rules: str) -> Known:
    """By file and top, the value and the mission time in a CSV of known values."""
    known: Known = {}
    try:
        text = normalise(decode(read_bytes(table)))
        header = text.partition("\n")[0]
        delimiter = next((sign for sign in ",;\t" if sign in header), ",")
        rows = csv.DictReader(io.StringIO(text), delimiter=delimiter)
        rows.fieldnames = [
            re.sub(r"[\s-]+", "_", name.strip().lower()) for name in rows.fieldnames or []
        ]
        if not {"file", "expected"} <= set(rows.fieldnames):
            raise ModelError("needs the columns 'file' and 'expected' in its first row", line=1)
        for row in rows:
            with located(rows.line_num):
                if None in row:
                    raise ModelError("has more fields than the header; is there a decimal comma?")
                cell = {key: (value or "").strip() for key, value in row.items()}
                if not any(cell.values()):
                    continue
                value = _value_in(cell, rules)
                time = parse_number(cell["time"]) if cell.get("time") else None
                file = (Path(table).parent / cell["file"]).resolve()
                known[file, cell.get("top") or None] = value, time
    except csv.Error as error:
        raise ModelError(f"is not valid CSV: {error}", file=os.fspath(table)) from None
    except ModelError as error:
        error.file = os.fspath(table)
        raise
    return known


def _value_in(cell: dict[str, str], rules: str) -> Answer | None:
    if cell["expected"] in ("", "refuse"):
        return None
    precision = parse_number(cell.get("rel_tol") or "0")
    if not 0 <= precision < 1:
        raise ModelError(f"rel_tol must be from 0 to below 1, not {precision:g}")
    if (listed := cell.get("rules", "").lower() or "storm") != rules:
        raise ModelError(f"its column 'rules' is {listed!r}, not {rules!r}")
    least, most = cell["expected"], cell.get("expected_max") or cell["expected"]
    return Answer.over_orders(parse_number(least), parse_number(most), precision=precision)
