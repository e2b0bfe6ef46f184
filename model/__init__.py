"""The fault tree, its failure laws, its structure and its file formats."""

from .errors import ModelError
from .formats import dumps, load, loads
from .laws import Erlang, Exponential, LogNormal, Weibull
from .structure import Structure, structure
from .systems.networks import from_network
from .systems.sets import from_cut_sets, from_functions, from_path_sets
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
    "from_cut_sets",
    "from_functions",
    "from_network",
    "from_path_sets",
    "load",
    "loads",
    "structure",
]
