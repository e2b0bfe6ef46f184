"""Choosing the method: the engine `auto`, and the listing of minimal sets."""
