"""Train the generic instrument, on what stages/performances.py rendered."""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.training.generic.build import build
from pitchprior.training.generic.performances import stored_performances

BUILDS = ["generic.json", "confidence.json"]


def reads(config: Config) -> Values:
    """Its part of the section `generic`."""
    return {
        key: config[f"generic.{key}"] for key in ("performances", "steps", "rehearings", "seed")
    }


def main(performances: int, steps: int, rehearings: int, seed: int) -> None:
    """Writes artifacts/generic.json."""
    stored = stored_performances(paths.ARTIFACTS / "performances", performances)
    build(stored, steps, rehearings, seed).save(paths.ARTIFACTS / "generic.json")


if __name__ == "__main__":
    stage(main, reads)
