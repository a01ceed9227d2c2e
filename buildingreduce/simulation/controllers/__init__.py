"""Predictive controllers and thermostats."""
