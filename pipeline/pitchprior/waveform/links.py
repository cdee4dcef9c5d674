"""Link functions from the latent processes g to the activations φ, and their moments under q(g).

Given q(w), a block's expected log likelihood is linearᵀ E[φ] - ½ tr(quadratic E[φ φᵀ]), where
`linear` is [B, M] and `quadratic` is [B, M, M].
Shapes: B blocks, M sources, G latents; the `mean` and `variance` of g are [B, G].
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.quadrature import HERMITE_POINTS, JOINT_POINTS, hermite_rule, joint_rule
from pitchprior.waveform.models import LinkFunction

_GRID = np.linspace(-20, 20, 4001)  # values of g on which a link is checked and inverted
_POSITIVE_WITHIN = 4  # for larger |g|, a link may underflow to zero
_DIFFERENCE = 1e-5  # the step in g for central differences


class Expectations(Protocol):
    """The moments of the activations under one q(g)."""

    first: Array  # E[φ], [B, M]
    second: Array  # E[φ φᵀ], [B, M, M]

    def newton_terms(self, linear: Array, quadratic: Array) -> tuple[Array, Array]:
        """Return the expected log likelihood's gradient and Gauss-Newton curvature.

        Both are taken with respect to the mean of g, and have shapes [B, G] and [B, G, G].
        """


class Link(Protocol):
    """A map from the latents to the activations."""

    def __call__(self, mean: Array, variance: Array) -> Expectations:
        """Compute the moments of φ for independent Gaussian g."""

    def invert(self, activations: Array) -> Array:
        """Return latent values [B, G] that give these activations [B, M], assumed to be small."""


@lru_cache(maxsize=16)
def link_of(link: str | LinkFunction) -> Link:
    """Return the `Link` for a name or function. An invalid one raises a `PitchpriorError`."""
    if callable(link):
        _require_usable(link)
        return Elementwise(link)
    if link not in _NAMED:
        raise PitchpriorError(
            f"the link {link!r} is not known. Give a function f(g, xp), 'sigmoid' or 'softmax'."
        )
    return _NAMED[link]


def _require_usable(function: LinkFunction) -> None:
    code = getattr(function, "__code__", None)
    name = f"{code.co_filename}, line {code.co_firstlineno}: the link" if code else "the link"
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(_GRID.copy(), np), float).reshape(_GRID.shape)
    except Exception as error:
        raise PitchpriorError(
            f"{name} fails on an array ({type(error).__name__}: {error}). Write it as f(g, xp), "
            "with the functions of xp, and return a value for each g."
        ) from error
    is_near = np.abs(_GRID) <= _POSITIVE_WITHIN
    faults = {"finite": ~np.isfinite(values), "positive": (values < 0) | (is_near & (values == 0))}
    for quality, is_wrong in faults.items():
        if is_wrong.any():
            at = np.where(is_wrong, np.abs(_GRID), np.inf).argmin()
            raise PitchpriorError(
                f"{name} is not {quality}: at g = {_GRID[at]:.3g} it gives {values[at]:.3g}. An "
                "activation is an amplitude, so choose a link such as xp.logaddexp(0, g)."
            )


def _outer(values: Array, diagonal: Array) -> Array:
    """Return E[x xᵀ] for a vector of independent entries, given E[x] and E[x²]."""
    products = values[:, :, None] * values[:, None, :]
    np.einsum("bmm->bm", products)[:] = diagonal
    return products


@dataclass(frozen=True)
class Elementwise:
    """The link φ = f(g), with one latent per source. `function` needs no derivative or inverse."""

    function: LinkFunction

    def __call__(self, mean: Array, variance: Array) -> "IndependentExpectations":
        """Compute the moments of φ by Gauss-Hermite quadrature."""
        return IndependentExpectations(self, mean, variance)

    def slope(self, g: Array, values: Array) -> Array:
        """Return f'(g) by central differences. `values` is f(g), for subclasses to use."""
        above, below = (self.function(g + step, np) for step in (_DIFFERENCE, -_DIFFERENCE))
        return (above - below) / (2 * _DIFFERENCE)

    def invert(self, activations: Array) -> Array:
        """Invert the link by interpolation, between its minimum and its maximum."""
        logs = np.log(np.maximum(self.function(_GRID.copy(), np), np.finfo(float).tiny))
        least, greatest = logs.argmin(), logs.argmax()
        path = np.linspace(least, greatest, abs(greatest - least) + 1).round().astype(int)
        return np.interp(np.log(activations), np.maximum.accumulate(logs[path]), _GRID[path])


class _Sigmoid(Elementwise):
    """SIG's link, whose slope and inverse have closed forms."""

    def slope(self, g: Array, values: Array) -> Array:
        return values * (1 - values)

    def invert(self, activations: Array) -> Array:
        return np.log(activations / (1 - activations))


_SIGMOID = _Sigmoid(lambda g, xp: 1 / (1 + xp.exp(-xp.maximum(g, -200))))


class IndependentExpectations:
    """The moments under an elementwise link. The φ are independent, so 1-D quadrature suffices."""

    def __init__(self, link: Elementwise, mean: Array, variance: Array) -> None:
        nodes, self._weights = hermite_rule(HERMITE_POINTS)
        self._link, self._nodes = link, mean + np.sqrt(variance) * nodes[:, None, None]
        self._values = link.function(self._nodes, np)
        self.first = self._expect(self._values)
        self.second = _outer(self.first, self._expect(self._values**2))

    def newton_terms(self, linear: Array, quadratic: Array) -> tuple[Array, Array]:
        """Return the gradient [B, G] and the Gauss-Newton curvature [B, G, G]."""
        derivatives = self._link.slope(self._nodes, self._values)
        derivative = self._expect(derivatives)
        own = np.einsum("bmm->bm", quadratic)
        others = np.einsum("bmn,bn->bm", quadratic, self.first) - own * self.first
        gradient = derivative * (linear - others) - own * self._expect(derivatives * self._values)
        return gradient, quadratic * _outer(derivative, self._expect(derivatives**2))

    def _expect(self, values: Array) -> Array:
        return np.tensordot(self._weights, values, axes=1)


class Softmax:
    """SOF's link and its moments, by quadrature over all g jointly. Latent 0 is silence."""

    def __init__(self, mean: Array, variance: Array) -> None:
        nodes = joint_rule(mean.shape[1], JOINT_POINTS)
        centred = mean - mean.max(axis=1, keepdims=True)
        values = np.exp(centred[..., None] + np.sqrt(variance)[..., None] * nodes.T)
        self._values = values / values.sum(axis=1, keepdims=True)  # [B, G, nodes]
        self._second = self._values @ self._values.swapaxes(1, 2) / len(nodes)
        self.first = self._second.sum(axis=-1)[:, 1:]
        self.second = self._second[:, 1:, 1:]

    @staticmethod
    def invert(activations: Array) -> Array:
        """Return latent values that give about these small activations, with silence at g = 0."""
        return np.log(np.pad(activations, ((0, 0), (1, 0)), constant_values=1.0))

    def newton_terms(self, linear: Array, quadratic: Array) -> tuple[Array, Array]:
        """Return the gradient [B, G] and the Gauss-Newton curvature [B, G, G]."""
        values, nodes = self._values[:, 1:], self._values.shape[-1]
        # The Jacobian is diag(φ) - φ φᵀ, so the gradient of latent g is pull_g - φ_g Σ pull.
        pulls = values * (linear[..., None] - quadratic @ values)
        gradient = -(self._values @ pulls.sum(axis=1)[..., None])[..., 0] / nodes
        gradient[:, 1:] += pulls.mean(axis=-1)
        jacobian = -self._second[:, 1:]
        np.einsum("bmm->bm", jacobian[:, :, 1:])[:] += self.first
        curvature = jacobian.swapaxes(1, 2) @ quadratic @ jacobian
        # E[J]ᵀ Q E[J] ignores the variance of the Jacobian J, which is large for a silent pitch.
        spread = ((values * (1 - values)).var(axis=-1)) * np.einsum("bmm->bm", quadratic)
        np.einsum("bmm->bm", curvature)[:, 1:] += spread
        return gradient, curvature


_NAMED: dict[str, Link] = {"sigmoid": _SIGMOID, "softmax": Softmax}
