"""The result folder: what it holds, and how it is written, resumed and read."""
