"""Running an engine in a process that can be killed, and measuring it there."""
