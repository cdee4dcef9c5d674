"""The beat tracker's weights."""
