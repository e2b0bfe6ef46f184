"""The engines that run in the compiled core."""
