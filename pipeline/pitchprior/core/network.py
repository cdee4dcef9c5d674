"""A multilayer perceptron in NumPy. Importing a framework would take longer than a piece does."""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array, product


@dataclass(frozen=True, eq=False)
class Network:
    """ReLU layers. Each matrix is [inputs + 1, outputs], with the bias as its last row."""

    layers: tuple[Array, ...]

    def __call__(self, features: Array) -> Array:
        """From features [n, inputs] to [n, outputs]."""
        return self.trace(features)[-1]

    def toward(self, other: "Network", share: float) -> "Network":
        """With weights this `share` of the way to those of `other`, a fine-tuned copy of it."""
        return Network(tuple(a + share * (b - a) for a, b in zip(self.layers, other.layers)))

    def trace(self, features: Array) -> list[Array]:
        """The input of each layer, and then the output."""
        values = [features]
        for layer in self.layers:
            output = product(values[-1], layer[:-1])
            output += layer[-1]
            values.append(output if layer is self.layers[-1] else np.maximum(output, 0, out=output))
        return values


def sigmoid(logits: Array) -> Array:
    """Probabilities from log odds, with no overflow."""
    return 0.5 + 0.5 * np.tanh(logits / 2)
