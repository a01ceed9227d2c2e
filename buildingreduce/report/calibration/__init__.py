"""What a calibration writes."""
