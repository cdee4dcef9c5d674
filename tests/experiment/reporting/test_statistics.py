import numpy as np
import pytest

from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.reporting.statistics import bootstrap, claims, interval, over_tests

SETTINGS = Bootstrap(block_s=0.5, draws=300, seed=0)
CHANCE = np.random.default_rng(0).random(4000)


def tallies(*f_measures):
    """Of one recording, with a draw of about each F."""
    hits = [f_measure / 100 > CHANCE for f_measure in f_measures]
    return [np.array([[[each, np.ones(4000), np.ones(4000)]] * 2 for each in hits])]


def verdicts(draws_of, counts=None):
    """On the learner against the model, on SOF against SIG, and on the learner against the link."""
    cells = {
        f"{model}-{learner}": tallies(*draws_of(model, learner))
        for model in paper.MODELS
        for learner in paper.LEARNERS
    }
    frames = {cell: values[0] for cell, values in bootstrap(cells, SETTINGS).items()}
    return [claim["verdict"] for claim in claims(frames, counts)]


@pytest.mark.parametrize(
    ("better", "gain", "expected"),
    [
        (None, 0, ["tied", "supported", "tied"]),
        ("sof", 0.4, ["tied", "supported", "tied"]),
        ("sof", 1, ["not decided", "not decided", "not decided"]),
        ("sof", 3, ["contradicted", "contradicted", "contradicted"]),
        ("sig", 3, ["contradicted", "supported", "contradicted"]),
        ("loo", 3, ["contradicted", "supported", "tied"]),
        ("fl", 3, ["supported", "supported", "supported"]),
    ],
)
def test_each_claim_is_judged_as_it_is_worded(better, gain, expected):
    assert verdicts(lambda *cell: [80 + gain * (better in cell)]) == expected


def test_a_gain_in_the_median_that_other_draws_reverse_decides_nothing():
    def with_sof(*draws):
        return verdicts(lambda model, _: draws if model == "sof" else [80] * 5)[1]

    assert with_sof(90, 90, 90, 90, 90) == "contradicted"
    assert with_sof(90, 90, 60, 90, 90) == "not decided"


def test_no_claim_is_judged_on_a_cell_with_too_few_draws():
    found = verdicts(lambda _, learner: [80 + 10 * (learner == "fl")], {"loo-ml": 1, "sig-ml": 5})
    assert found == ["not decided", "supported", "supported"]


def test_the_figure_is_the_median_and_its_interval_covers_the_draws():
    frames, _ = bootstrap({"cell": tallies(60, 88, 85, 84, 87)}, SETTINGS)["cell"]
    low, high = interval(frames)
    assert frames[0] == pytest.approx(100 * np.mean(CHANCE < 0.85))
    assert low == pytest.approx(60, abs=2) and high == pytest.approx(88, abs=2)


def test_an_interval_spans_two_standard_errors_on_each_side():
    settings = Bootstrap(block_s=0.01, draws=1000, seed=0)
    frames, _ = bootstrap({"cell": tallies(50)}, settings)["cell"]
    assert np.ptp(interval(frames)) == pytest.approx(2 * 1.96 * 50 / 4000**0.5, rel=0.1)


@pytest.mark.parametrize(
    ("on_each", "overall"),
    [
        (["supported", "contradicted", "contradicted", "contradicted"], "depends on the test"),
        (["supported", "not decided", "not decided", "not decided"], "not decided"),
        (["supported", "supported", "supported", "not decided"], "supported"),
    ],
)
def test_one_test_cannot_carry_the_verdict_on_all(on_each, overall):
    claim = over_tests({"verdict": "supported"}, [{"verdict": each} for each in on_each])
    assert (
        claim["verdict"] == overall and f"{on_each.count('supported')} supported" in claim["reason"]
    )
