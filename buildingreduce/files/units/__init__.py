"""Quantities and their units. Values are converted here and nowhere else."""
