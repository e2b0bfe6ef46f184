"""Engines with realistic faults, which `check` must catch. They are test material only."""

from typing import NamedTuple

FAULTS = {}


class Fault(NamedTuple):
    engine: object
    gates: str
    needs_size: bool


def fault(gates="and,or", needs_size=False):
    def register(engine):
        FAULTS[engine.__name__] = Fault(engine, gates, needs_size)
        return engine

    return register


from . import algebra, dynamic, numerics, preprocessing  # noqa: E402, F401 - they register faults
