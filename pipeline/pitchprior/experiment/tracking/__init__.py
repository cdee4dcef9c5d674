"""Experiment tracking with MLflow: the store, the runs and the web interface."""
