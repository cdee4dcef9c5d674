"""Labelled audio to learn from: random scores, the players who play them, and rooms."""
