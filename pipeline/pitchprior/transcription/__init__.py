"""A musician's recordings through either engine."""
