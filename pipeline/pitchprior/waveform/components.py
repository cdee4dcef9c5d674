"""q(w), the posterior of the component processes.

Each partial is Re(c(t) exp(iωt)), where the real and imaginary parts of c are independent Matérn
processes. The inducing variables are the states of c at regular knots. c is slow, so few knots
are needed; it is Markov, so every precision is banded. Partials are independent under q, which
makes the cost linear in their number, and their means are still solved jointly.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.waveform import banded, uncompiled
from pitchprior.waveform.basis import InterpolationBasis, single
from pitchprior.waveform.uncompiled import compiled

# LOO has a problem for each pitch, and windows have two lengths.
_basis = lru_cache(maxsize=24)(InterpolationBasis)


class ComponentPosterior:
    """Shapes: M sources, P partials, K intervals of R blocks, B = K R blocks of L samples."""

    def __init__(
        self, kernels: Sequence[Kernel], rate: int, block: int, knot_blocks: int, intervals: int
    ) -> None:
        self._basis = basis = _basis(tuple(kernels), rate, block, knot_blocks, intervals)
        self.states = banded.BandedGaussians(basis.prior_precision)
        self.mean = np.zeros(basis.prior_precision.shape[:2], dtype=complex)  # [P, (K + 1) d]
        self.waveforms = np.zeros((len(kernels), intervals * knot_blocks, block))  # E[w], [M, B, L]

    def update(self, targets: Array, coupling: Array, iterations: int) -> None:
        """Raise Σ targets·w - ½ wᵀ coupling w - KL, with targets [M, B, L] and coupling [B, M, M].

        The covariance reaches its optimum at once. The mean takes conjugate-gradient steps with
        that covariance as the preconditioner, so only shared partials need more than one.
        """
        basis, prior = self._basis, self.states.prior_precision
        weights = np.einsum("bmm->mb", coupling).reshape(-1, *basis.grid[:2])
        blocks = 0.5 * weights[basis.owner] @ basis.gram  # ½ is the mean of cos² and sin²
        precision = prior.copy()
        banded.add_blocks(precision, blocks.reshape(*blocks.shape[:2], 2 * basis.state_size, -1))
        self.states.set_precision(precision)

        residual = basis.analyse(single(targets - _mix(coupling, self.waveforms)))
        residual -= banded.multiply(prior, self.mean)
        direction, previous, coupling = np.zeros_like(residual), 1.0, single(coupling)
        for remaining in reversed(range(iterations)):
            preconditioned = banded.solve(self.states.factor, residual)
            size = float(np.vdot(residual, preconditioned).real)
            if size < 1e-12:
                break
            direction = preconditioned + size / previous * direction
            waveforms = basis.synthesise(direction)
            mixed, pulled = _mix(coupling, waveforms), banded.multiply(prior, direction)
            step = size / (_inner(waveforms, mixed) + np.vdot(direction, pulled).real)
            _add_scaled(self.mean, step, direction)
            _add_scaled(self.waveforms, step, waveforms)
            if remaining:
                _add_scaled(residual, -step, basis.analyse(mixed) + pulled)
            previous = size

    def block_variances(self) -> Array:
        """Var[w] summed over each block, [M, B]."""
        basis, blocks = self._basis, banded.take_blocks(self.states.covariance)
        explained = blocks.reshape(*blocks.shape[:2], -1) @ basis.gram.swapaxes(1, 2)
        membership = np.eye(len(self.waveforms))[:, basis.owner]  # [M, P]
        return membership @ (explained + basis.leftover[:, None]).reshape(len(blocks), -1)

    def divergence(self) -> float:
        """KL(q(w) ‖ p(w)), in nats."""
        return self.states.divergence(self.mean.real, self.mean.imag)


def _mix(coupling: Array, waveforms: Array) -> Array:
    mixed = np.empty_like(waveforms)
    np.matmul(coupling, waveforms.swapaxes(0, 1), out=mixed.swapaxes(0, 1))
    return mixed


@compiled(or_else=uncompiled.inner, fastmath={"reassoc"})
def _inner(first: Array, second: Array) -> float:
    """Of two arrays in single precision, summed in double."""
    first, second, total = first.ravel(), second.ravel(), 0.0
    for i in range(len(first)):
        total += np.float64(first[i]) * second[i]
    return total


@compiled(or_else=uncompiled.add_scaled)
def _add_scaled(target: Array, scale: float, values: Array) -> None:
    """target += scale · values, in one pass."""
    target, values = target.ravel(), values.ravel()
    for i in range(len(target)):
        target[i] += scale * values[i]
