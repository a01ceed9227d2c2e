"""Choosing clusters, lumping and fitting them, and measuring the error."""
