"""Scoring a model's output. Fitting and training never read the `Truth`."""
