"""The response method: choosing clusters by what a merge does to the sensors."""
