"""How an EnergyPlus model is run: its schedules, gains, airflows and thermostats."""
