"""Engines: interchangeable algorithms from a fault tree to its unreliability."""

from .contract import Answer, Engine, Unsupported
from .cutsets.domination import signed_domination
from .cutsets.minimal_sets import minimal_sets
from .registry import solve

__all__ = ["Answer", "Engine", "Unsupported", "minimal_sets", "signed_domination", "solve"]
