"""How a building is run: schedules, loads, sun, airflows and thermostats."""
