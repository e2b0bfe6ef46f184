"""What a reader is given."""

from typing import NamedTuple


class Source(NamedTuple):
    text: str
    file: str | None = None
    companions: tuple[str, ...] = ()
    """Further files of the same model."""
    includes_from: str | None = None
    """A folder that includes may come from, besides the model's own."""
