"""Reduce a building's thermal model to a small floorplan with a measured error."""
