"""A multilayer perceptron in NumPy, since importing a framework would slow every transcription."""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array, product


@dataclass(frozen=True, eq=False)
class Network:
    """A network of ReLU layers. Each matrix is [inputs + 1, outputs], with the bias last."""

    layers: tuple[Array, ...]

    def __call__(self, features: Array) -> Array:
        """Map features [n, inputs] to outputs [n, outputs]."""
        return self.trace(features)[-1]

    def toward(self, other: "Network", share: float) -> "Network":
        """Interpolate the weights, a `share` of the way to `other`, a fine-tuned copy."""
        return Network(tuple(a + share * (b - a) for a, b in zip(self.layers, other.layers)))

    def trace(self, features: Array) -> list[Array]:
        """Return the input of each layer, followed by the final output."""
        values = [features]
        for layer in self.layers:
            output = product(values[-1], layer[:-1])
            output += layer[-1]
            values.append(output if layer is self.layers[-1] else np.maximum(output, 0, out=output))
        return values


def sigmoid(logits: Array) -> Array:
    """Convert log odds to probabilities, without overflow."""
    return 0.5 + 0.5 * np.tanh(logits / 2)
