"""MLflow: its store, its runs and its pages."""
