"""Training one multilayer perceptron with Adam (Kingma and Ba, 2015), in NumPy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pitchprior.calibration.training.examples import Examples
from pitchprior.core.arrays import Array
from pitchprior.spectral.network import Network, sigmoid

_BATCH = 512
_REGRESSION_WEIGHT = 0.3  # of the Huber loss, against the cross-entropy
_WARM_UP_STEPS = 50
_MAX_OVERSAMPLING = 4


@dataclass(frozen=True)
class AdamSettings:
    """The learning rate warms up, and then falls linearly to zero at the last step."""

    steps: int
    learning_rate: float
    input_noise: float = 0.3  # added to the features, in their standard deviations
    weight_decay: float = 0.05  # toward the initial weights, per unit of learning rate


def train_network(
    initial: Network | Sequence[int],
    examples: Iterable[Examples],
    adam: AdamSettings,
    *,
    n_logits: int,
    update_fraction: float = 1.0,
) -> Network:
    """Train a network from scratch, or fine-tune one. The same inputs give the same weights.

    Args:
        initial: the network to fine-tune, or the widths of a new one's layers.
        examples: those of each clip.
        adam: the optimiser's settings.
        n_logits: how many of the first outputs are log odds. The rest are regressed.
        update_fraction: the part of the weights' change that is kept. Below 1, a small
            calibration set cannot overwrite what the generic network knows.
    """
    clips = list(examples)
    sizes = np.array([len(clip.targets) for clip in clips])
    stacked = Examples(*map(np.vstack, zip(*clips)))
    del clips
    # A slow solo has a tenth of the examples of a piano piece, so it is oversampled.
    scarcity = np.sqrt(np.percentile(sizes, 80) / (sizes + 1))
    copies = np.clip(scarcity, 1, _MAX_OVERSAMPLING).round().astype(int)
    pool = np.repeat(np.arange(len(stacked.targets)), np.repeat(copies, sizes))
    first = initial if isinstance(initial, Network) else random_network(initial, stacked.features)
    last = _run_adam(first, stacked, pool, adam, n_logits) if len(pool) else first
    layers = zip(first.layers, last.layers)
    return Network(tuple(old + update_fraction * (new - old) for old, new in layers))


def random_network(widths: Sequence[int], features: Array) -> Network:
    """He's initialisation. The first layer also standardises `features` [examples, inputs]."""
    random = np.random.default_rng(0)
    layers = [
        np.vstack([random.normal(0, np.sqrt(2 / n), (n, m)), np.zeros(m)]).astype(np.float32)
        for n, m in pairwise([features.shape[1], *widths])
    ]
    layers[-1] *= 0.1
    mean, deviation = _moments(features)
    return Network((_rescaled(layers[0], -mean / deviation, 1 / deviation), *layers[1:]))


def gradients(network: Network, batch: Examples, n_logits: int) -> list[Array]:
    """The gradient of the batch's mean loss in each layer, by backpropagation.

    The loss is the cross-entropy for the first `n_logits` outputs, and Huber's for the others.
    """
    *inputs, outputs = network.trace(batch.features)
    outputs[:, :n_logits] = sigmoid(outputs[:, :n_logits])
    error = np.nan_to_num(np.clip(outputs - batch.targets, -1, 1))
    error[:, n_logits:] *= _REGRESSION_WEIGHT
    error /= len(error)
    result = []
    for layer, values in zip(network.layers[::-1], inputs[::-1]):
        result.append(np.vstack([values.T @ error, error.sum(axis=0)]))
        if values is not batch.features:
            error = (error @ layer[:-1].T) * (values > 0)
    return result[::-1]


def _run_adam(
    initial: Network, examples: Examples, pool: Array, adam: AdamSettings, n_logits: int
) -> Network:
    """Batches are drawn from the rows in `pool`, where a row may stand several times."""
    random = np.random.default_rng(0)
    mean, deviation = _moments(examples.features)
    # It trains on standardised features, and folds the standardisation back in at the end.
    anchor = (_rescaled(initial.layers[0], mean, deviation), *initial.layers[1:])
    network = Network(tuple(layer.copy() for layer in anchor))
    first_moments, second_moments = ([np.zeros_like(layer) for layer in anchor] for _ in range(2))
    noise = adam.input_noise * random.standard_normal((16 * _BATCH, len(mean)), np.float32)
    for step in range(1, adam.steps + 1):
        rows = random.choice(pool, _BATCH)
        inputs = widened(examples.features[rows])
        inputs -= mean
        inputs /= deviation
        inputs += noise[random.integers(15 * _BATCH) :][:_BATCH]
        rate = adam.learning_rate * min(step / _WARM_UP_STEPS, 1) * (1 - step / (adam.steps + 1))
        by_layer = gradients(network, Examples(inputs, examples.targets[rows]), n_logits)
        for layer, origin, gradient, m, v in zip(
            network.layers, anchor, by_layer, first_moments, second_moments
        ):
            gradient += np.float32(1e-12)  # a dead unit's moments would become subnormal, and slow
            m += 0.1 * (gradient - m)
            v += 0.01 * (gradient * gradient - v)
            layer -= rate * (m / (np.sqrt(v) + 1e-8) + adam.weight_decay * (layer - origin))
    folded = _rescaled(network.layers[0], -mean / deviation, 1 / deviation)
    return Network((folded, *network.layers[1:]))


def widened(values: Array) -> Array:
    """Finite `values` as float32. From float16 it is exact, and ten times as fast as `astype`."""
    if values.dtype != np.float16:
        return values.astype(np.float32)
    bits = values.view(np.int16).astype(np.int32) << 13
    bits &= ~0x7000_0000  # the copies of the sign, which lie above the half's five exponent bits
    return bits.view(np.float32) * np.float32(2.0**112)  # the two exponents' biases differ by 112


def _moments(features: Array) -> tuple[Array, Array]:
    """Each feature's mean and standard deviation, from a sample. The second has a floor."""
    sample = widened(features[:: max(1, len(features) // 20_000)])
    return sample.mean(axis=0), sample.std(axis=0) + np.float32(0.1)


def _rescaled(layer: Array, offset: Array, scale: Array) -> Array:
    """The layer that gives for z what `layer` gives for offset + scale z."""
    return np.vstack([layer[:-1] * scale[:, None], layer[-1] + offset @ layer[:-1]])
