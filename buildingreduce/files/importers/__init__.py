"""Turning EnergyPlus and gbXML buildings into floorplans."""
