"""Score the packaged generic instrument on the validation and calibration recordings."""

from functools import partial

from glue import ROOT, Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.fetch import fetch
from pitchprior.training.validation import validation_scores, validation_sets


def reads(config: Config) -> Values:
    """Only where the recordings are."""
    return {"download": config["download"]}


def main(download: Download) -> None:
    """Writes reports/validation.json."""
    get = partial(fetch, settings=download, home=paths.home_of(ROOT))
    write_json(file := paths.REPORTS / "validation.json", validation_scores(validation_sets(get)))
    print(file.read_text(encoding="utf-8"))


if __name__ == "__main__":
    stage(main, reads)
