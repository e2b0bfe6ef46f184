"""Engines for dynamic trees."""
