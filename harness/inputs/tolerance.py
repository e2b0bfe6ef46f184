"""How closely answers must agree."""

from ...model.errors import InputError

DEFAULT_TOLERANCE = 1e-9


def require_relative(tolerance: float, precision: float) -> None:
    if not (0 <= tolerance < 1 and 0 <= precision < 1):
        raise InputError("tolerance and precision are relative: from 0 to below 1")
