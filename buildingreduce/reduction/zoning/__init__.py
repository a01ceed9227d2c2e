"""The operation method: zones that keep a building's loads under its thermostats."""
