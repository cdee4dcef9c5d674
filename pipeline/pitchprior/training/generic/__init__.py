"""Training of the generic instrument, and synthesis of its training data."""
