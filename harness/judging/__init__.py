"""From answers to verdicts. Nothing else in ftbench decides what is right."""
