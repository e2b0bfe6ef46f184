"""Merle's algebraic method."""
