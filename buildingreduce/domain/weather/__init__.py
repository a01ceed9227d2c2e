"""Weather: the records of a file, and the span of them that a run uses."""
