"""Polyphonic pitch detection with Gaussian-process priors learnt from the instrument."""
