"""Measuring the error of a reduced building."""
