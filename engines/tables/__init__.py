"""Squarefree polynomials as tables of values, so that nothing is ever subtracted."""
