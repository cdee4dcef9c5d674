"""Training one multilayer perceptron with Adam (Kingma and Ba, 2015), in NumPy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pitchprior.calibration.networks.examples import FEATURE_STEP, TrainingSet
from pitchprior.core.arrays import Array
from pitchprior.core.network import Network, sigmoid

_REGRESSION_WEIGHT = 0.3  # of the Huber loss, against the cross-entropy
_WARM_UP_STEPS = 50
_AVERAGED_SHARE = 0.25  # of the steps
_DECAY_EVERY = 10  # steps between applications of weight decay, and of weight averaging


@dataclass(frozen=True)
class AdamSettings:
    """The optimiser's settings. The learning rate warms up, and then falls linearly to zero."""

    steps: int
    learning_rate: float
    input_noise: float = 0.3  # added to the features, in their standard deviations
    weight_decay: float = 0.05  # per unit of learning rate
    batch: int = 512
    seed: int = 0


class Batch(NamedTuple):
    """The examples of one step, with standardised features."""

    features: Array
    targets: Array


def train_network(
    initial: Network | Sequence[int],
    examples: TrainingSet,
    adam: AdamSettings,
    *,
    n_logits: int,
    update_fraction: float = 1.0,
) -> Network:
    """Train a network from scratch, or fine-tune one. The same inputs give the same weights.

    The result is the mean of the last steps' weights. In fine-tuning, the weights decay toward
    their initial values. In a new network they decay toward zero, which erases the random start.

    Args:
        initial: the network to fine-tune, or the widths of a new one's layers.
        examples: to draw batches from.
        adam: the optimiser's settings.
        n_logits: how many of the first outputs are log odds. The rest are regressed.
        update_fraction: the part of the weights' change that is kept. Below 1, a small
            calibration set cannot overwrite what the generic network knows.
    """
    random, is_new = np.random.default_rng(adam.seed), not isinstance(initial, Network)
    mean, deviation = _moments(examples.features)
    # Train on standardised features, and fold the standardisation back in at the end.
    if isinstance(initial, Network):
        if not len(examples.pool) or not adam.steps:
            return initial
        first = (_rescaled(initial.layers[0], mean, deviation), *initial.layers[1:])
    else:
        first = _random_layers(random, [len(mean), *initial])
    start = np.concatenate([layer.ravel() for layer in first])
    shapes = [layer.shape for layer in first]
    batches = _batches(random, examples, mean, deviation, adam)
    last = _run_adam(start, start * (not is_new), shapes, batches, adam, n_logits)
    lowest, *others = _as_layers(start + update_fraction * (last - start), shapes)
    return Network((_rescaled(lowest, -mean / deviation, 1 / deviation), *others))


def _random_layers(random: np.random.Generator, widths: Sequence[int]) -> tuple[Array, ...]:
    """Return layers with He initialisation, and a last layer ten times smaller."""
    *hidden, last = (
        np.vstack([random.normal(0, np.sqrt(2 / n), (n, m)), np.zeros(m)]).astype(np.float32)
        for n, m in pairwise(widths)
    )
    return (*hidden, 0.1 * last)


def backpropagate(network: Network, batch: Batch, n_logits: int, out: Sequence[Array]) -> None:
    """Write the gradient of the batch's mean loss to `out`, which is shaped like the layers.

    The loss is the cross-entropy for the first `n_logits` outputs, and Huber's for the others.
    """
    *inputs, outputs = network.trace(batch.features)
    outputs[:, :n_logits] = sigmoid(outputs[:, :n_logits])
    error = np.nan_to_num(np.clip(outputs - batch.targets, -1, 1))
    error[:, n_logits:] *= _REGRESSION_WEIGHT
    error /= len(error)
    for layer, values, gradient in zip(network.layers[::-1], inputs[::-1], out[::-1]):
        np.matmul(values.T, error, out=gradient[:-1])
        gradient[-1] = error.sum(axis=0)
        if values is not batch.features:
            error = error @ layer[:-1].T
            error *= values > 0


def _batches(
    random: np.random.Generator,
    examples: TrainingSet,
    mean: Array,
    deviation: Array,
    adam: AdamSettings,
) -> Iterator[Batch]:
    """Yield one batch of standardised, noisy features per step, or none if the pool is empty."""
    scale = 1 / deviation
    offsets = adam.input_noise * random.standard_normal((8 * adam.batch, len(mean)), np.float32)
    offsets -= mean * scale
    for _ in range(adam.steps if len(examples.pool) else 0):
        rows = examples.pool[random.integers(len(examples.pool), size=adam.batch)]
        inputs = examples.features.take(rows, axis=0).astype(np.float32)
        inputs *= FEATURE_STEP * scale
        inputs += offsets[random.integers(7 * adam.batch) :][: adam.batch]
        yield Batch(inputs, examples.targets[rows])


def _run_adam(
    start: Array,
    anchor: Array,
    shapes: Sequence[tuple[int, ...]],
    batches: Iterator[Batch],
    adam: AdamSettings,
    n_logits: int,
) -> Array:
    """Run Adam from the flat weights `start`, decaying toward `anchor`. Return averaged weights."""
    weights, average, averaged = start.copy(), start.copy(), 0
    gradient, momentum, power, change = np.zeros((4, len(start)), np.float32)
    network, by_layer = Network(_as_layers(weights, shapes)), _as_layers(gradient, shapes)
    for step, batch in enumerate(batches, 1):
        backpropagate(network, batch, n_logits, by_layer)
        rate = adam.learning_rate * min(step / _WARM_UP_STEPS, 1) * (1 - step / (adam.steps + 1))
        # The moments are sums, 10 and 100 times Adam's means, so that their ratio is the same.
        gradient += np.float32(1e-12)  # a dead unit's moments would become subnormal, and slow
        momentum *= 0.9
        momentum += gradient
        power *= 0.99
        power += np.square(gradient, out=gradient)
        np.sqrt(power, out=change)
        change += np.float32(1e-7)
        np.divide(momentum, change, out=change)
        change *= rate
        weights -= change
        if (adam.steps - step) % _DECAY_EVERY == 0:
            weights -= _DECAY_EVERY * rate * adam.weight_decay * (weights - anchor)
            if step >= (1 - _AVERAGED_SHARE) * adam.steps:
                averaged += 1
                average += (weights - average) / averaged
    return average


def _as_layers(weights: Array, shapes: Sequence[tuple[int, ...]]) -> tuple[Array, ...]:
    """Return views of the flat vector `weights`, one for each of `shapes`."""
    parts = np.split(weights, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
    return tuple(part.reshape(shape) for part, shape in zip(parts, shapes))


def _moments(features: Array) -> tuple[Array, Array]:
    """Estimate each feature's mean and standard deviation (plus 0.1) from a subsample."""
    sample = FEATURE_STEP * features[:: max(1, len(features) // 20_000)].astype(np.float32)
    return sample.mean(axis=0), sample.std(axis=0) + np.float32(0.1)


def _rescaled(layer: Array, offset: Array, scale: Array) -> Array:
    """Return the layer that gives for z what `layer` gives for offset + scale * z."""
    return np.vstack([layer[:-1] * scale[:, None], layer[-1] + offset @ layer[:-1]])
