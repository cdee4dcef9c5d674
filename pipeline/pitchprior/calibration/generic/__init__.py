"""The built-in instrument, and how it is made from synthesised audio."""
