"""Options that several commands share, and small parsers for their values."""

import json
import math
from typing import Annotated, Any

from typer import Argument, Option

from ...model.errors import InputError
from ..console import say

Files = Annotated[
    list[str],
    Argument(help="Model files, folders of them, or - for standard input.", metavar="FILE..."),
]
Time = Annotated[float | None, Option(help="The mission time, for events with a failure law.")]
Top = Annotated[str | None, Option(help="The top gate, if the model has several.")]
Timeout = Annotated[float, Option(help="Seconds that one run may take.")]
Memory = Annotated[str, Option(help="Memory that one run may take, such as 512M or 4G.")]
Seed = Annotated[int, Option(help="The same seed gives the same trees.")]
Jobs = Annotated[int, Option(help="Runs at a time. More than one makes timings noisier.")]
Out = Annotated[
    str | None,
    Option(help="The result folder; by default a new one in ftbench-results/.", metavar="DIR"),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object a line.")]
Tolerance = Annotated[float, Option(help="The relative difference that still counts as agreement.")]
Precision = Annotated[
    float, Option(help="The relative precision of your own engines: 1e-5 if they print six digits.")
]
Strict = Annotated[bool, Option("--strict", help="Fail on misses that double rounding explains.")]

_LONGEST_RANGE = 100_000


def whole_numbers(text: str | None, option: str) -> list[int]:
    """A list such as "4", "2,4,8" or "1-12"."""
    numbers: list[int] = []
    for part in text.split(",") if text else ():
        first, dash, last = part.strip().partition("-")
        last = last if dash else first
        if not (
            first.isdecimal() and last.isdecimal() and 0 <= int(last) - int(first) < _LONGEST_RANGE
        ):
            raise InputError(f"{option} takes whole numbers such as 4, 2,4,8 or 1-12, not {text!r}")
        numbers += range(int(first), int(last) + 1)
    return numbers


def say_json(**fields: Any) -> None:
    finite = {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in fields.items()
    }
    say(json.dumps(finite))
