"""The probability that the top has failed by the mission time."""

from ..contract import Answer
from ..exact import exact
from .question import Question

QUESTION = Question(lambda tree, _, steps: Answer(exact(tree, max_steps=steps)))
