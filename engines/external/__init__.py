"""Engines that other people wrote: users' functions and programs, and peer tools."""
