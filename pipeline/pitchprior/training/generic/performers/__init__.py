"""One function for each kind of performance in `repertoire`. Each takes a `Studio`."""
