"""Figures. They read in grey print, and need no display."""
