"""Score the packaged generic instrument on the validation and calibration recordings."""

from functools import partial

from glue import Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.steps.score_generic import validation_scores


def main(config: Config) -> None:
    """Writes reports/validation.json."""
    get = partial(fetch, settings=config.params.download, home=paths.home_of(config.root))
    write_json(paths.VALIDATION, validation_scores(get))
    print(paths.VALIDATION.read_text(encoding="utf-8"))


if __name__ == "__main__":
    stage(main)
