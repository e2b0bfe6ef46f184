"""What a command is given: model files, generated trees, known values and study files."""
