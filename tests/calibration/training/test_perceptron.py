import numpy as np

from pitchprior.calibration.training.examples import Examples
from pitchprior.calibration.training.perceptron import gradients, random_network, widened
from pitchprior.spectral.network import Network


def test_network_gradients_match_finite_differences():
    random = np.random.default_rng(0)
    features, targets = random.normal(size=(8, 5)), random.integers(2, size=(8, 2)).astype(float)
    layers = tuple(layer.astype(float) for layer in random_network((4, 2), features).layers)

    def loss(first):
        logits = Network((first, layers[1]))(features)
        return (np.logaddexp(0, logits) - targets * logits).sum() / len(logits)

    steps = 1e-6 * np.eye(layers[0].size).reshape(-1, *layers[0].shape)
    numeric = [(loss(layers[0] + step) - loss(layers[0] - step)) / 2e-6 for step in steps]
    found = gradients(Network(layers), Examples(features, targets), n_logits=2)[0]
    np.testing.assert_allclose(found.ravel(), numeric, atol=1e-7)


def test_every_finite_half_is_widened_exactly():
    halves = np.arange(1 << 16, dtype=np.uint16).view(np.float16)
    halves = halves[np.isfinite(halves)]
    assert widened(halves).tobytes() == halves.astype(np.float32).tobytes()
