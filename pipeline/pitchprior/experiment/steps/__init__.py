"""The steps of a cell: fit, infer, decide and score. Only the last reads the `Truth`."""
