"""Buildings, passive networks and their responses: SI arrays and no input or output."""
