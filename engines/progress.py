"""How an engine that takes long tells whoever is listening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Hears the name of a stage, and the share of it that is done, if that can be known.
Listener = Callable[[str, float | None], None]

_LISTENER = ContextVar[Listener | None]("listener", default=None)
listener = _LISTENER.get


@contextmanager
def listening(hear: Listener | None) -> Iterator[None]:
    token = _LISTENER.set(hear)
    try:
        yield
    finally:
        _LISTENER.reset(token)
