"""What a controller trial writes."""
