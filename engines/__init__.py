"""Engines: interchangeable algorithms from a fault tree to its unreliability."""

from .contract import Answer, Engine, Unsupported
from .registry import solve

__all__ = ["Answer", "Engine", "Unsupported", "solve"]
