"""The compiled core, which takes a numbered circuit and returns numbers. Its source is in src/."""
