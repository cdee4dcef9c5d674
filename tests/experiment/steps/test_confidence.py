import numpy as np
from scipy.special import expit

from pitchprior.core.confidence import packaged_weights
from pitchprior.experiment.steps.confidence import logistic_regression
from pitchprior.io.writers import write_notes
from support import melody


def test_logistic_regression_recovers_known_weights():
    random, weights = np.random.default_rng(0), np.array([-0.7, 0.5, 1.6])
    features = np.column_stack([np.ones(20_000), random.normal(size=(20_000, 2))])
    outcomes = random.random(len(features)) < expit(features @ weights)
    np.testing.assert_allclose(logistic_regression(features, outcomes), weights, atol=0.06)


def test_the_stage_learns_how_often_the_calibration_pieces_notes_are_right(study):
    study.add_set("tiny")
    write_notes(study.folder / "own/tiny/calibration/a.csv", melody(0)[::4])  # a quarter match
    study.run("python", "stages/confidence.py", "confidence.data=[tiny]")
    fitted = study.json("reports/confidence.json")
    for name, packaged in packaged_weights().to_json().items():
        assert fitted[name].keys() == packaged.keys()
        losses = fitted["log_loss"][name]
        assert 0.3 < losses["fitted"] < 0.6 < 1 < losses["packaged"]  # a quarter has 0.56 nats
