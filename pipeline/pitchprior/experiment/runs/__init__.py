"""Running, logging and comparing jobs and sweeps."""
