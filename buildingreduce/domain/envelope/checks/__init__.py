"""Checks of imported geometry."""
