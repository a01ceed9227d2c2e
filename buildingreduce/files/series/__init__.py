"""Weather, and other values over time."""
