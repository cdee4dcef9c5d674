"""Score the generic instrument without each of the spectral engine's rules in turn."""

from functools import partial

from glue import ROOT, Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.fetch import fetch
from pitchprior.training.rules import rule_scores


def reads(config: Config) -> Values:
    """Only where the recordings are."""
    return {"download": config["download"]}


def main(download: Download) -> None:
    """Writes reports/rules.json."""
    get = partial(fetch, settings=download, home=paths.home_of(ROOT))
    write_json(paths.REPORTS / "rules.json", rule_scores(get))


if __name__ == "__main__":
    stage(main, reads)
