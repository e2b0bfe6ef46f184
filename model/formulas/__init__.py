"""The arithmetic of time-dependent formulas."""
