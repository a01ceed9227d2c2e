"""A room schedule: rooms by area, height, construction and use, and walls by area and U-value."""
