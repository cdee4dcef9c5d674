import numpy as np
from scipy.special import expit

from pitchprior.core.confidence import CONFIDENCE_FILE, PlattScaling, packaged_scaling
from pitchprior.io.writers import write_notes
from pitchprior.training.confidence import logistic_regression
from support import ROOT, melody


def test_logistic_regression_recovers_known_weights():
    random, weights = np.random.default_rng(0), np.array([-0.7, 0.5, 1.6])
    features = np.column_stack([np.ones(20_000), random.normal(size=(20_000, 2))])
    outcomes = random.random(len(features)) < expit(features @ weights)
    np.testing.assert_allclose(logistic_regression(features, outcomes), weights, atol=0.06)


def test_the_stage_learns_how_often_the_calibration_pieces_notes_are_right(study):
    study.add_set("tiny")
    write_notes(study.folder / "own/tiny/calibration/a.csv", melody(0)[::4])  # a quarter match
    study.run("python", "stages/weights.py", "confidence", "confidence.data=[tiny]")
    fitted = study.json("reports/confidence.json")
    assert 0.3 < fitted["log_loss"] < 0.6  # a quarter has 0.56 nats
    assert PlattScaling(**fitted["platt"]) != packaged_scaling()


def test_the_packaged_weights_are_those_that_the_stage_fitted():
    assert CONFIDENCE_FILE.read_text() == (ROOT / "reports/confidence.json").read_text()
