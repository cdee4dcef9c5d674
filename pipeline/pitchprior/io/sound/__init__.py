"""The decoders behind `io.audio`."""
