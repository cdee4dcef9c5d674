"""The spectral engine: the model within short frames, for a whole keyboard at once."""
