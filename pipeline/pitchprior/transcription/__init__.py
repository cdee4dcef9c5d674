"""Runs the engines on a user's files or live audio, and writes or scores the results."""
