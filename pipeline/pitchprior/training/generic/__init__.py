"""The built-in instrument, and the music that it is learnt from."""
