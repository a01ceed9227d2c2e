"""The axes, fonts and style that all figures share."""
