"""Decide the notes of every cell, and score them and the separation."""

from glue import Config, stage
from pitchprior.experiment.runs.grid import evaluate_grid


def main(config: Config) -> None:
    models = [config.grid_model(name) for name in config.params.models]
    evaluate_grid(models, list(config.params.learners), config.params.bootstrap)


if __name__ == "__main__":
    stage(main)
