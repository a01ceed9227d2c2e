"""Each job as one call: what the commands run, and what Python callers import."""
