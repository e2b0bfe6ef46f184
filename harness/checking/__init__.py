"""Hunting for a wrong answer, and shrinking the tree that shows it."""
