"""Fitting a reduced building's values to the full building's response."""
