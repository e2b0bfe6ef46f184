"""What a report is made of. Every string in it is plain text, which each writer escapes."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..console import duration

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Cell(NamedTuple):
    """People read the text. The CSV and sorting use the unrounded value."""

    text: str
    value: float | str | None
    alarming: bool = False


Row = Sequence[Cell | str | int | None]


class Table(NamedTuple):
    name: str  # of its files
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]
    detail: bool = False  # too long for a terminal or a short reading

    @property
    def cells(self) -> list[list[Cell]]:
        return [[_as_cell(item) for item in row] for row in self.rows]

    @property
    def numeric(self) -> list[bool]:
        """Which columns to align right."""
        rows = self.cells
        return [
            not any(isinstance(row[column].value, str) for row in rows)
            for column in range(len(self.header))
        ]


class Plot(NamedTuple):
    name: str
    caption: str
    draw: Callable[[], "Figure"]
    png: bool = False  # besides SVG and PDF


class Drawing(NamedTuple):
    """A tree, and text whose layout matters."""

    svg: str | None
    text: str


Block = str | Table | Plot | Drawing


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]


class Document(NamedTuple):
    title: str
    verdict: str
    exit_status: int
    sections: Sequence[Section]


def _as_cell(item: Cell | str | int | None) -> Cell:
    if isinstance(item, Cell):
        return item
    return Cell(f"{item:,}" if isinstance(item, int) else item or "", item)


def number(value: float | None, format: str = ".3g") -> Cell:
    return Cell("", None) if value is None else Cell(f"{value:{format}}", float(value))


def seconds(value: float, limit: float) -> Cell:
    """A time that may be censored, or missing."""
    if math.isnan(value):
        return Cell("", None)
    return Cell(f"> {duration(limit)}" if math.isinf(value) else duration(value), float(value))
