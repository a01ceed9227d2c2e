"""Reading and writing the tables of a floorplan's operation."""
