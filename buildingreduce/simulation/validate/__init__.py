"""Scoring a floorplan against a record of its building."""
