"""A dynamic tree as a continuous-time Markov chain."""
