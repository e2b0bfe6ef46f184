"""Systems that are given by their sets or as a network, as fault trees.

A tree's events are the components' failures, and its top is the system's. So its value is the
system's *unreliability*, whichever way the components were described.
"""
