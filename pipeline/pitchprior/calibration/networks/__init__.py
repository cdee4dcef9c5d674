"""Training and fine-tuning of the spectral engine's networks, on labelled clips."""
