"""Lopuhaä-Zwakenberg, Fault tree reliability analysis via squarefree polynomials (2023)."""
