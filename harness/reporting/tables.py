"""Tables for other programs, in which users' text stays text."""

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def to_csv(frame: pd.DataFrame) -> str:
    """Every digit is kept. Text that a spreadsheet would run as a formula gets an apostrophe."""
    safe = frame.copy()
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        safe[column] = frame[column].map(_defused)
    return safe.to_csv(index=False, lineterminator="\n")


def _defused(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = cell.encode(errors="backslashreplace").decode()  # a file name need not be Unicode
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
