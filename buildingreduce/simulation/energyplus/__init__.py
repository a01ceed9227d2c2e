"""EnergyPlus as the building, in a child process. It needs the extra `energyplus`."""
