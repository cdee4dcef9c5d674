"""Training a `Network` by Adam."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.spectral.network import Network, sigmoid

_BATCH = 512
_SHIFT_WEIGHT = 0.3


@dataclass(frozen=True)
class Schedule:
    steps: int
    rate: float
    noise: float = 0.3  # added to the features, in their standard deviations
    decay: float = 0.05  # of the weights toward their start, per unit of rate


def random_network(sizes: Sequence[int], features: Array) -> Network:
    """He's initialisation, for features that are standardised."""
    random = np.random.default_rng(0)
    layers = [
        np.vstack([random.normal(0, np.sqrt(2 / n), (n, m)), np.zeros(m)]).astype(np.float32)
        for n, m in pairwise([features.shape[1], *sizes])
    ]
    layers[-1] *= 0.1
    mean, deviation = _moments(features)
    return Network((_rescaled(layers[0], -mean / deviation, 1 / deviation), *layers[1:]))


def gradients(network: Network, features: Array, targets: Array, odds: int) -> list[Array]:
    """Of a mean loss: cross-entropy for the first `odds` outputs, and Huber's for the others.

    A target that is NaN is left out.
    """
    *inputs, outputs = network.trace(features)
    outputs[:, :odds] = sigmoid(outputs[:, :odds])
    error = np.nan_to_num(np.clip(outputs - targets, -1, 1))
    error[:, odds:] *= _SHIFT_WEIGHT
    error /= len(error)
    result = []
    for layer, values in zip(network.layers[::-1], inputs[::-1]):
        result.append(np.vstack([values.T @ error, error.sum(axis=0)]))
        if values is not features:
            error = (error @ layer[:-1].T) * (values > 0)
    return result[::-1]


def descend(
    start: Network, features: Array, targets: Array, odds: int, schedule: Schedule, pool: Array
) -> Network:
    """Batches are drawn from the rows in `pool`, where a row may stand several times."""
    random = np.random.default_rng(0)
    mean, deviation = _moments(features)
    anchor = (_rescaled(start.layers[0], mean, deviation), *start.layers[1:])
    network = Network(tuple(layer.copy() for layer in anchor))
    first, second = ([np.zeros_like(layer) for layer in anchor] for _ in range(2))
    noise = schedule.noise * random.standard_normal((16 * _BATCH, len(mean)), np.float32)
    for step in range(1, schedule.steps + 1):
        batch = random.choice(pool, _BATCH)
        inputs = (features[batch] - mean) / deviation
        inputs += noise[random.integers(15 * _BATCH) :][:_BATCH]
        rate = schedule.rate * min(step / 50, 1) * (1 - step / (schedule.steps + 1))
        slopes = gradients(network, inputs, targets[batch], odds)
        for layer, origin, slope, m, v in zip(network.layers, anchor, slopes, first, second):
            slope += np.float32(1e-12)  # a dead unit's moments would become subnormal, and slow
            m += 0.1 * (slope - m)
            v += 0.01 * (slope * slope - v)
            layer -= rate * (m / (np.sqrt(v) + 1e-8) + schedule.decay * (layer - origin))
    folded = _rescaled(network.layers[0], -mean / deviation, 1 / deviation)
    return Network((folded, *network.layers[1:]))


def _moments(features: Array) -> tuple[Array, Array]:
    sample = features[:: max(1, len(features) // 20_000)].astype(np.float32)
    return sample.mean(axis=0), sample.std(axis=0) + np.float32(0.1)


def _rescaled(layer: Array, offset: Array, scale: Array) -> Array:
    """The layer that gives for z what `layer` gives for offset + scale z."""
    return np.vstack([layer[:-1] * scale[:, None], layer[-1] + offset @ layer[:-1]])
