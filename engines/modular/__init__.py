"""Simplifying a tree, and solving it module by module. The tuned engines stand on this."""
