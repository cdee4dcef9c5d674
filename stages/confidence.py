"""Fit the weights that give a note its confidence, on the sets of `confidence.data`."""

from glue import Config, load, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.prepare import prepare
from pitchprior.experiment.steps.confidence import fit_confidence


def main(config: Config) -> None:
    """Writes reports/confidence.json."""
    sets = [load(config.root, [f"data={name}"]).data() for name in config.params.confidence.data]
    fitted = fit_confidence(take for data in sets for take in prepare(data)[0].takes)
    write_json(paths.CONFIDENCE, fitted)
    print(paths.CONFIDENCE.read_text(encoding="utf-8"))


if __name__ == "__main__":
    stage(main)
