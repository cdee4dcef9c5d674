"""Labelled audio to train on: random scores, players for them, rooms, and augmentation."""
