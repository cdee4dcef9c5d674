"""Fit the beat tracker's weights on half of ASAP's performances, and score the other half."""

from functools import partial

from glue import Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.beats import performances
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.steps.fit_beats import fit_beat_weights
from pitchprior.experiment.steps.score_beats import mean_beat_scores


def main(config: Config) -> None:
    """Writes artifacts/beat_weights.json and reports/beats.json."""
    get = partial(fetch, settings=config.params.download, home=paths.home_of(config.root))
    fitted_on, held_out = performances(get)
    settings = config.params.beats
    weights = fit_beat_weights(fitted_on, settings.composed, settings.steps, settings.seed)
    write_json(paths.BEAT_WEIGHTS, weights.as_json())
    write_json(paths.BEATS, mean_beat_scores(held_out, weights))
    print(paths.BEATS.read_text(encoding="utf-8"))


if __name__ == "__main__":
    stage(main)
