"""Training data and fitting for the beat tracker's weights."""
