"""From zones, surfaces and constructions to two-mass rooms and walls."""
