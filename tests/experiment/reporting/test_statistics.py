import numpy as np
import pytest

from pitchprior.experiment.config.schema import Bootstrap
from pitchprior.experiment.reporting import paper
from pitchprior.experiment.reporting.statistics import bootstrap, claims, interval
from pitchprior.scoring import frame_scores


@pytest.mark.parametrize(
    ("weak", "verdicts"),
    [
        ("tm", ["supported", "not decided"]),
        ("sig", ["contradicted", "contradicted"]),
        ("sof", ["contradicted", "supported"]),
        (None, ["not decided", "not decided"]),
    ],
)
def test_bootstrap_covers_the_estimate_and_judges_the_claims(weak, verdicts):
    chance = np.random.default_rng(0).random(4000)

    def tallies(found):
        return [np.array([[found, np.ones(4000), found]] * 2)]

    cells = {
        f"{model}-{learner}": tallies(chance >= 0.1 + 0.3 * (weak in (model, learner)))
        for model in paper.MODELS
        for learner in paper.LEARNERS
    }
    results = bootstrap(cells, Bootstrap(block_s=0.5, draws=300, seed=0))
    frames = {cell: values[0] for cell, values in results.items()}
    low, high = interval(frames["loo-fl"])
    expected = frame_scores(np.ones((1, 4000), bool), chance[None] >= 0.1)["f_measure"]
    assert low < expected == pytest.approx(frames["loo-fl"][0]) and expected < high < low + 2
    assert [claim["verdict"] for claim in claims(frames)] == verdicts


def test_an_interval_spans_two_standard_errors_on_each_side():
    hits = np.random.default_rng(0).random(2000) < 0.5
    tallies = np.array([[hits, np.ones(2000), np.ones(2000)]] * 2)
    draws = bootstrap({"cell": [tallies]}, Bootstrap(block_s=0.01, draws=1000, seed=0))["cell"]
    assert np.ptp(interval(draws[0])) == pytest.approx(2 * 1.96 * 50 / 2000**0.5, rel=0.1)
