"""A building's model in other programs' formats."""
