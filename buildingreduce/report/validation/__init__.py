"""What a validation writes."""
