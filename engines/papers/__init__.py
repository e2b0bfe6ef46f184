"""Engines that follow a paper or a textbook, in readable Python."""
