"""Training and fine-tuning the spectral engine's six networks, on clips whose notes are known."""
