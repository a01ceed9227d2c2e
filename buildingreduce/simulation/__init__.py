"""Time responses and the controller trial."""
