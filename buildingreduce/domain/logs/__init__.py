"""Records of a building running, and the original rooms that a reduced floorplan stands for."""
