"""Beats, bars and metre from notes. `track` is the way in."""
