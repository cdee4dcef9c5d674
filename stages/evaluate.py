"""Decide and score the notes of every cell."""

from hydra_glue import stage
from pitchprior.experiment.grid import evaluate_grid

if __name__ == "__main__":
    stage(evaluate_grid)
