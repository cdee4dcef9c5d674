"""Fit, infer, decide and score. Only the last sees the labels of the test."""
