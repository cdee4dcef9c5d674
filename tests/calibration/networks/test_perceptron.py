import numpy as np

from pitchprior.calibration.networks.examples import FEATURE_STEP, Examples, TrainingSet
from pitchprior.calibration.networks.perceptron import (
    AdamSettings,
    Batch,
    backpropagate,
    train_network,
)
from pitchprior.core.network import Network


def test_network_gradients_match_finite_differences():
    random = np.random.default_rng(0)
    features, targets = random.normal(size=(8, 5)), random.integers(2, size=(8, 2)).astype(float)
    layers = random.normal(size=(6, 4)), random.normal(size=(5, 2))

    def loss(first):
        logits = Network((first, layers[1]))(features)
        return (np.logaddexp(0, logits) - targets * logits).sum() / len(logits)

    steps = 1e-6 * np.eye(layers[0].size).reshape(-1, *layers[0].shape)
    numeric = [(loss(layers[0] + step) - loss(layers[0] - step)) / 2e-6 for step in steps]
    found = [np.empty_like(layer) for layer in layers]
    backpropagate(Network(layers), Batch(features, targets), 2, found)
    np.testing.assert_allclose(found[0].ravel(), numeric, atol=1e-7)


def test_a_new_network_learns_and_only_its_seed_changes_it():
    features = np.random.default_rng(0).normal(3, 2, (2000, 4))
    targets = (features[:, :1] > features[:, 1:2]).astype(float)
    examples = TrainingSet.of(map(Examples.of, np.split(features, 4), np.split(targets, 4)))
    first, again, other = (
        train_network((8, 1), examples, AdamSettings(300, 0.01, seed=seed), n_logits=1)(features)
        for seed in (0, 0, 1)
    )
    assert np.mean((first > 0) == targets) > 0.97 and np.mean((other > 0) == targets) > 0.97
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_fine_tuning_with_no_target_changes_nothing():
    network = Network((np.ones((5, 1), np.float32),))
    examples = TrainingSet.of([Examples.of(np.ones((9, 4)), np.full((9, 1), np.nan))])
    adam = AdamSettings(50, 0.01)
    assert train_network(network, examples.for_outputs(slice(1)), adam, n_logits=0) is network


def test_a_stored_feature_is_within_half_a_step_and_never_wraps_round():
    features = np.linspace(-30, 30, 999)[:, None]
    stored = FEATURE_STEP * Examples.of(features, features).features.astype(float)
    inside = np.abs(features) < 10
    assert np.abs(stored - features)[inside].max() < 0.501 * FEATURE_STEP
    assert (np.diff(stored[:, 0]) >= 0).all()
