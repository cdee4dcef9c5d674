"""The parsers behind `io.labels`."""
