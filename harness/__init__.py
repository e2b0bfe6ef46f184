"""Running engines under limits, judging their answers, and studying their speed."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .checking.assertion import assert_correct
    from .checking.check import check
    from .studies.run import run
    from .studies.table import load_results

__all__ = ["assert_correct", "check", "load_results", "run"]

# Imported on first use: the command line, the pytest plugin and every engine's process pass
# through this file, and should not wait for pandas.
_HOMES = {
    "assert_correct": ".checking.assertion",
    "check": ".checking.check",
    "load_results": ".studies.table",
    "run": ".studies.run",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
