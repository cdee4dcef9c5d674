"""From what a model found to its scores. Nothing else may read the `Truth`."""
