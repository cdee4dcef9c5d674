"""Train the network that judges each onset again, in the light of the whole piece."""

from glue import Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.training.generic.performances import stored_performances
from pitchprior.training.second_look import train_second_look

BUILDS = ["second_look.json", "confidence.json"]


def reads(config: Config) -> Values:
    """The section `second_look`."""
    return dict(config["second_look"])


def main(performances: int, steps: int, seed: int) -> None:
    """Writes artifacts/second_look.json."""
    stored = stored_performances(paths.ARTIFACTS / "performances", performances)
    layers = train_second_look(stored, steps, seed).layers
    rounded = [layer.astype(float).round(4).tolist() for layer in layers]
    write_json(paths.ARTIFACTS / "second_look.json", rounded)


if __name__ == "__main__":
    stage(main, reads)
