"""The fault tree, its failure laws, its structure and its file formats."""

from .errors import ModelError
from .formats import dumps, load, loads
from .laws import Erlang, Exponential, LogNormal, Weibull
from .structure import Structure, structure
from .tree import FaultTree, Gate

__all__ = [
    "Erlang",
    "Exponential",
    "FaultTree",
    "Gate",
    "LogNormal",
    "ModelError",
    "Structure",
    "Weibull",
    "dumps",
    "load",
    "loads",
    "structure",
]
