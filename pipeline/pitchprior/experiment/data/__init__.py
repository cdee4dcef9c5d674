"""Data sets: material to learn from, and labelled recordings to score."""
