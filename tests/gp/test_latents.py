import numpy as np
import pytest

from pitchprior.gp.latents import MarkovPrior, Variational
from pitchprior.gp.projection import InducingGrid
from pitchprior.gp.window import gpflow, tf
from support import RATE


def test_the_markov_divergence_keeps_gpflows_jitter():
    random, grid = np.random.default_rng(0), InducingGrid(64, 10, RATE)
    values = 0.4, 1.0, random.normal(size=8), np.tril(random.normal(size=(8, 8)))
    variance, lengthscale, mean, root = variables = [tf.Variable(np.array(v)) for v in values]
    with tf.GradientTape(persistent=True) as tape:
        q = Variational(1 * mean, tf.linalg.band_part(root, -1, 0))
        found = MarkovPrior(variance, lengthscale).marginals(q, grid, whiten=False).divergence
        kuu = variance * tf.exp(-np.abs(grid.points[:, None] - grid.points) / RATE / lengthscale)
        kuu += gpflow.default_jitter() * np.eye(8)
        expected = gpflow.kullback_leiblers.gauss_kl(q.mean[:, None], q.root[None], kuu)
    assert float(found) == pytest.approx(float(expected), rel=1e-9)
    for variable in variables:
        np.testing.assert_allclose(*(tape.gradient(y, variable) for y in (found, expected)), 1e-7)
