"""Engines with realistic faults, which `check` must catch. They are test material only."""

from typing import NamedTuple

FAULTS = {}


class Fault(NamedTuple):
    engine: object
    gates: str
    needs_size: bool
    options: dict


def fault(gates="and,or", needs_size=False, **options):
    def register(engine):
        FAULTS[engine.__name__] = Fault(engine, gates, needs_size, options)
        return engine

    return register


# They register their faults.
from . import algebra, dynamic, numerics, preprocessing, questions, reading  # noqa: E402, F401
