"""Fit the beat tracker's weights on half of ASAP's performances, and score the other half."""

from functools import partial

from glue import ROOT, Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.fetch import fetch
from pitchprior.training.beats.examples import mean_beat_scores, performances
from pitchprior.training.beats.fit import fit_beat_weights

BUILDS = ["beat_weights.json"]


def reads(config: Config) -> Values:
    """The section `beats`."""
    return {**dict(config["beats"]), "download": config["download"]}


def main(composed: int, steps: int, seed: int, download: Download) -> None:
    """Writes artifacts/beat_weights.json and reports/beats.json."""
    get = partial(fetch, settings=download, home=paths.home_of(ROOT))
    fitted_on, held_out = performances(get)
    weights = fit_beat_weights(fitted_on, composed, steps, seed)
    write_json(paths.ARTIFACTS / "beat_weights.json", weights.as_json())
    write_json(file := paths.REPORTS / "beats.json", mean_beat_scores(held_out, weights))
    print(file.read_text(encoding="utf-8"))


if __name__ == "__main__":
    stage(main, reads)
