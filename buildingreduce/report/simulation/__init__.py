"""What a simulation writes."""
