"""Tables for other programs, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable

import pandas as pd

from ..console import printable
from .document import Table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        # A line break would take a bracket or a star that starts the next row as its argument.
        **{sign: f"{{{sign}}}" for sign in "[]*`"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "µ": r"$\mu$",
        "≤": r"$\leq$",
        "−": "$-$",
        "δ": r"$\delta$",
        "\n": " ",
    }
)


def to_csv(frame: pd.DataFrame) -> str:
    """Every digit is kept. Text that a spreadsheet would run as a formula gets an apostrophe."""
    return _csv(frame.columns, frame.astype(object).where(frame.notna(), None).to_numpy().tolist())


def table_csv(table: Table) -> str:
    return _csv(table.header, ([cell.value for cell in row] for row in table.cells))


def _csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_defused, row) for row in (header, *rows))
    return text.getvalue()


def _defused(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = cell.encode(errors="backslashreplace").decode()  # a file name need not be Unicode
    text = text.replace("\r", "\n")  # which, unlike a lone carriage return, is quoted
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def table_latex(table: Table) -> str:
    """A plain `tabular`, which needs no package."""
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    rows = [_latex_row(cell.text for cell in row) for row in table.cells]
    body = ["\\hline", _latex_row(table.header), "\\hline", *rows, "\\hline"]
    return "\n".join([f"\\begin{{tabular}}{{{alignment}}}", *body, "\\end{tabular}\n"])


def _latex_row(texts: Iterable[str]) -> str:
    escaped = (re.sub("-(?=-)", "-{}", printable(text).translate(_LATEX)) for text in texts)
    return " & ".join(escaped) + r" \\"
