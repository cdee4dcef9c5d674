"""Create, migrate and run a study: a folder in which experiments are configured and run."""
