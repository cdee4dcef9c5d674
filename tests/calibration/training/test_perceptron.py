import numpy as np

from pitchprior.calibration.training.examples import Examples, TrainingSet
from pitchprior.calibration.training.perceptron import (
    AdamSettings,
    backpropagate,
    train_network,
    widened,
)
from pitchprior.spectral.network import Network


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
    backpropagate(Network(layers), Examples(features, targets), 2, found)
    np.testing.assert_allclose(found[0].ravel(), numeric, atol=1e-7)


def test_a_new_network_learns_and_only_its_seed_changes_it():
    features = np.random.default_rng(0).normal(5, 3, (2000, 4))
    targets = (features[:, :1] > features[:, 1:2]).astype(float)
    examples = TrainingSet.of(map(Examples, np.split(features, 4), np.split(targets, 4)))
    first, again, other = (
        train_network((8, 1), examples, AdamSettings(300, 0.01, seed=seed), n_logits=1)(features)
        for seed in (0, 0, 1)
    )
    assert np.mean((first > 0) == targets) > 0.97 and np.mean((other > 0) == targets) > 0.97
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_fine_tuning_with_no_target_changes_nothing():
    network = Network((np.ones((5, 1), np.float32),))
    examples = TrainingSet.of([Examples(np.ones((9, 4)), np.full((9, 1), np.nan))])
    adam = AdamSettings(50, 0.01)
    assert train_network(network, examples.for_outputs(slice(1)), adam, n_logits=0) is network


def test_every_finite_half_is_widened_exactly():
    halves = np.arange(1 << 16, dtype=np.uint16).view(np.float16)
    halves = halves[np.isfinite(halves)]
    assert widened(halves).tobytes() == halves.astype(np.float32).tobytes()
