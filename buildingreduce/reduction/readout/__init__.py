"""The readout: the full building's temperatures, estimated from the reduced state."""
