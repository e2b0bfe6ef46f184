"""Random fault trees, and families of trees with known answers."""

from .random_trees import random_tree

__all__ = ["random_tree"]
