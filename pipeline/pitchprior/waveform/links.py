"""Links from latent processes g to activations φ, and their expectations under q(g).

Given q(w), a block's expected log likelihood is linearᵀ E[φ] - ½ tr(quadratic E[φ φᵀ]).
Shapes: B blocks, M sources, G latents; `mean` and `variance` of g are [B, G].
"""

from typing import Protocol

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.quadrature import HERMITE_POINTS, JOINT_POINTS, hermite_rule, joint_rule


class Link(Protocol):
    """The expectations at one q(g)."""

    first: Array  # E[φ], [B, M]
    second: Array  # E[φ φᵀ], [B, M, M]

    def __init__(self, mean: Array, variance: Array) -> None: ...

    @staticmethod
    def invert(activations: Array) -> Array:
        """Latents [B, G] that give these small activations."""

    def newton_terms(self, linear: Array, quadratic: Array) -> tuple[Array, Array]:
        """The gradient in the mean [B, G], and a Gauss-Newton curvature [B, G, G]."""

    def band(self, deviations: float) -> Array:
        """Quantiles of φ, [2, B, M], at this many standard deviations of a normal."""


def _sigmoid(x: Array) -> Array:
    return 1 / (1 + np.exp(-np.maximum(x, -200)))


def _outer(values: Array, diagonal: Array) -> Array:
    """E[x xᵀ] of independent entries, from E[x] and E[x²]."""
    products = values[:, :, None] * values[:, None, :]
    np.einsum("bmm->bm", products)[:] = diagonal
    return products


class Sigmoid:
    """SIG. The activations are independent, so 1-D quadratures are enough."""

    def __init__(self, mean: Array, variance: Array) -> None:
        nodes, self._weights = hermite_rule(HERMITE_POINTS)
        self._mean, self._deviation = mean, np.sqrt(variance)
        self._values = _sigmoid(mean + self._deviation * nodes[:, None, None])
        self.first = self._expect(self._values)
        self.second = _outer(self.first, self._expect(self._values**2))

    @staticmethod
    def invert(activations: Array) -> Array:
        """See `Link`."""
        return np.log(activations / (1 - activations))

    def newton_terms(self, linear: Array, quadratic: Array) -> tuple[Array, Array]:
        """See `Link`."""
        derivatives = self._values * (1 - self._values)
        derivative = self._expect(derivatives)
        own = np.einsum("bmm->bm", quadratic)
        others = np.einsum("bmn,bn->bm", quadratic, self.first) - own * self.first
        gradient = derivative * (linear - others) - own * self._expect(derivatives * self._values)
        return gradient, quadratic * _outer(derivative, self._expect(derivatives**2))

    def band(self, deviations: float) -> Array:
        """See `Link`."""
        return _sigmoid(self._mean + np.multiply.outer([-deviations, deviations], self._deviation))

    def _expect(self, values: Array) -> Array:
        return np.tensordot(self._weights, values, axes=1)


class Softmax:
    """SOF. Latent 0 is the silent source, which takes what the pitches leave."""

    def __init__(self, mean: Array, variance: Array) -> None:
        nodes = joint_rule(mean.shape[1], JOINT_POINTS)
        self._mean, self._variance = mean, variance
        centred = mean - mean.max(axis=1, keepdims=True)
        values = np.exp(centred[..., None] + np.sqrt(variance)[..., None] * nodes.T)
        self._values = values / values.sum(axis=1, keepdims=True)  # [B, G, nodes]
        self._second = self._values @ self._values.swapaxes(1, 2) / len(nodes)
        self.first = self._second.sum(axis=-1)[:, 1:]
        self.second = self._second[:, 1:, 1:]

    @staticmethod
    def invert(activations: Array) -> Array:
        """See `Link`."""
        return np.log(np.pad(activations, ((0, 0), (1, 0)), constant_values=1.0))

    def newton_terms(self, linear: Array, quadratic: Array) -> tuple[Array, Array]:
        """See `Link`."""
        values, nodes = self._values[:, 1:], self._values.shape[-1]
        # The Jacobian is diag(φ) - φ φᵀ, so the gradient of latent g is pull_g - φ_g Σ pull.
        pulls = values * (linear[..., None] - quadratic @ values)
        gradient = -(self._values @ pulls.sum(axis=1)[..., None])[..., 0] / nodes
        gradient[:, 1:] += pulls.mean(axis=-1)
        jacobian = -self._second[:, 1:]
        np.einsum("bmm->bm", jacobian[:, :, 1:])[:] += self.first
        curvature = jacobian.swapaxes(1, 2) @ quadratic @ jacobian
        # E[J]ᵀ Q E[J] misses the spread of J, which is large for a silent pitch.
        spread = ((values * (1 - values)).var(axis=-1)) * np.einsum("bmm->bm", quadratic)
        np.einsum("bmm->bm", curvature)[:, 1:] += spread
        return gradient, curvature

    def band(self, deviations: float) -> Array:
        """From a normal fitted to logit φ: too few nodes lie in the tails to count them."""
        values = np.clip(self._values[:, 1:], 1e-100, 1 - 1e-12)
        logits = np.log(values / (1 - values))
        return Sigmoid(logits.mean(axis=-1), logits.var(axis=-1)).band(deviations)


LINKS: dict[str, type[Link]] = {"sigmoid": Sigmoid, "softmax": Softmax}
