"""Drawings of a building coloured by cluster, and of its reduced network."""
