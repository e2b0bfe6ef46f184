"""Summaries, figures and tables of a study."""
