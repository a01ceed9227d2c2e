"""A building's state space, and its responses in frequency and in modes."""
