"""Figures that stay legible in greyscale, and are drawn without a display."""
