"""The variational posterior q(w) of the component processes.

Each partial is Re(c(t) exp(iωt)), where the real and imaginary parts of c are independent Matérn
processes. The inducing variables are the state-space states of c at evenly spaced knots. Few knots
are needed because c varies slowly, and every precision is banded because c is Markov. The partials
are independent under q, so the cost is linear in their number. Their means are solved jointly.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.waveform import banded, uncompiled
from pitchprior.waveform.basis import InterpolationBasis, as_float32
from pitchprior.waveform.uncompiled import compiled

# The cache has room for LOO's one problem per pitch, at two window lengths.
_basis = lru_cache(maxsize=24)(InterpolationBasis)


class ComponentPosterior:
    """q(w) for M sources with P partials, on K knot intervals of R blocks of L samples.

    There are B = K R blocks in all, and each state has size d.
    """

    def __init__(
        self, kernels: Sequence[Kernel], rate: int, block: int, knot_blocks: int, intervals: int
    ) -> None:
        self._basis = basis = _basis(tuple(kernels), rate, block, knot_blocks, intervals)
        self.states = banded.BandedGaussians(basis.prior_precision)
        self.mean = np.zeros(basis.prior_precision.shape[:2], dtype=complex)  # [P, (K + 1) d]
        self.waveforms = np.zeros((len(kernels), intervals * knot_blocks, block))  # E[w], [M, B, L]

    def update(self, targets: Array, coupling: Array, iterations: int) -> None:
        """Increase E[targetsᵀ w - ½ wᵀ coupling w] - KL, the part of the ELBO that depends on w.

        `targets` is [M, B, L] and `coupling` is [B, M, M]. The optimal covariance has a closed
        form, and preconditions `iterations` conjugate-gradient steps on the mean. Only overlapping
        partials need more than one step.
        """
        basis, prior = self._basis, self.states.prior_precision
        weights = np.einsum("bmm->mb", coupling).reshape(-1, *basis.grid[:2])
        blocks = 0.5 * weights[basis.owner] @ basis.gram  # ½ is the mean of cos² and sin²
        precision = prior.copy()
        banded.add_blocks(precision, blocks.reshape(*blocks.shape[:2], 2 * basis.state_size, -1))
        self.states.set_precision(precision)

        residual = basis.analyse(as_float32(targets - _mix(coupling, self.waveforms)))
        residual -= banded.multiply(prior, self.mean)
        direction, previous, coupling = np.zeros_like(residual), 1.0, as_float32(coupling)
        for remaining in reversed(range(iterations)):
            preconditioned = banded.solve(self.states.factor, residual)
            size = float(np.vdot(residual, preconditioned).real)
            if size < 1e-12:
                break
            direction = preconditioned + size / previous * direction
            waveforms = basis.synthesise(direction)
            mixed, prior_product = _mix(coupling, waveforms), banded.multiply(prior, direction)
            step = size / (_inner(waveforms, mixed) + np.vdot(direction, prior_product).real)
            _add_scaled(self.mean, step, direction)
            _add_scaled(self.waveforms, step, waveforms)
            if remaining:
                _add_scaled(residual, -step, basis.analyse(mixed) + prior_product)
            previous = size

    def block_variances(self) -> Array:
        """Return Var[w] summed over the samples of each block, [M, B]."""
        basis, blocks = self._basis, banded.take_blocks(self.states.covariance)
        explained = blocks.reshape(*blocks.shape[:2], -1) @ basis.gram.swapaxes(1, 2)
        membership = np.eye(len(self.waveforms))[:, basis.owner]  # [M, P]
        return membership @ (explained + basis.leftover[:, None]).reshape(len(blocks), -1)

    def divergence(self) -> float:
        """Return KL(q(w) ‖ p(w)), in nats."""
        return self.states.divergence(self.mean.real, self.mean.imag)


def _mix(coupling: Array, waveforms: Array) -> Array:
    mixed = np.empty_like(waveforms)
    np.matmul(coupling, waveforms.swapaxes(0, 1), out=mixed.swapaxes(0, 1))
    return mixed


@compiled(or_else=uncompiled.inner, fastmath={"reassoc"})
def _inner(first: Array, second: Array) -> float:
    """Return the inner product of two float32 arrays, accumulated in float64."""
    first, second, total = first.ravel(), second.ravel(), 0.0
    for i in range(len(first)):
        total += np.float64(first[i]) * second[i]
    return total


@compiled(or_else=uncompiled.add_scaled)
def _add_scaled(target: Array, scale: float, values: Array) -> None:
    """Add scale · values to `target` in place, without a temporary array."""
    target, values = target.ravel(), values.ravel()
    for i in range(len(target)):
        target[i] += scale * values[i]
