"""Fitting a floorplan to a record of its building."""
