"""q(w), the posterior of the component processes.

Each partial is Re(c(t) exp(iωt)), where the real and imaginary parts of c are independent Matérn
processes. The inducing variables are the states of c at regular knots. c is slow, so few knots
are needed; it is Markov, so every precision is banded. Partials are independent under q, which
makes the cost linear in their number, and their means are still solved jointly.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel, add_kernels
from pitchprior.waveform import banded, markov


class Components:
    """Shapes: M sources, P partials, K intervals of R blocks, B = K R blocks of L samples."""

    def __init__(
        self, kernels: Sequence[Kernel], rate: int, block: int, knot_blocks: int, intervals: int
    ) -> None:
        kernel = add_kernels(kernels)
        counts = [len(each.frequencies) for each in kernels]
        self._owner = np.repeat(np.arange(len(kernels)), counts)
        self._membership = np.eye(len(kernels))[:, self._owner]  # [M, P]
        self._state = markov.state_size(kernel.order)
        edges = 2 * self._state * np.cumsum([0, *counts])
        self._columns = [slice(*pair) for pair in pairwise(edges)]
        self._grid = (intervals, knot_blocks, block)

        span = block * knot_blocks
        steps = kernel.decays * span / rate
        weights, leftover = markov.bridge(kernel.order, steps, np.arange(span) / span)
        weights *= np.sqrt(kernel.variances)[:, None, None]
        by_block = weights.reshape(len(steps), knot_blocks, block, -1)
        self._gram = (by_block.swapaxes(2, 3) @ by_block).reshape(len(steps), knot_blocks, -1)
        leftover = kernel.variances[:, None] * leftover
        self._leftover = leftover.reshape(len(steps), knot_blocks, block).sum(axis=-1)

        # Phases count from each knot, so that all intervals share these two matrices.
        radians = 2 * np.pi * kernel.frequencies / rate
        self._knot_phase = np.exp(1j * np.outer(span * np.arange(intervals + 1), radians))[
            ..., None
        ]
        self._left = _carriers(weights[..., : self._state], radians, np.arange(span))
        self._right = _carriers(weights[..., self._state :], radians, np.arange(-span, 0))

        self.states = banded.BandedGaussians(markov.chain_precision(kernel.order, steps, intervals))
        self.mean = np.zeros(self.states.prior_precision.shape[:2], dtype=complex)  # [P, (K + 1) d]
        self.waveforms = np.zeros((len(kernels), intervals * knot_blocks, block))  # E[w], [M, B, L]

    def update(self, targets: Array, coupling: Array, iterations: int) -> None:
        """Raise Σ targets·w - ½ wᵀ coupling w - KL, with targets [M, B, L] and coupling [B, M, M].

        The covariance reaches its optimum at once. The mean takes conjugate-gradient steps with
        that covariance as the preconditioner, so only shared partials need more than one.
        """
        intervals, knot_blocks, _ = self._grid
        weights = np.einsum("bmm->mb", coupling).reshape(-1, intervals, knot_blocks)
        blocks = 0.5 * weights[self._owner] @ self._gram  # ½ is the mean of cos² and sin²
        precision = self.states.prior_precision.copy()
        banded.add_blocks(precision, blocks.reshape(*blocks.shape[:2], 2 * self._state, -1))
        self.states.set_precision(precision)

        prior = self.states.prior_precision
        residual = self._analyse(targets - _mix(coupling, self.waveforms))
        residual -= banded.multiply(prior, self.mean)
        direction, previous = np.zeros_like(residual), 1.0
        for _ in range(iterations):
            preconditioned = banded.solve(self.states.factor, residual)
            size = np.vdot(residual, preconditioned).real
            if size < 1e-12:
                break
            direction = preconditioned + size / previous * direction
            waveforms = self._synthesise(direction)
            image = self._analyse(_mix(coupling, waveforms)) + banded.multiply(prior, direction)
            step = size / np.vdot(direction, image).real
            self.mean += step * direction
            waveforms *= step
            self.waveforms += waveforms
            residual -= step * image
            previous = size

    def block_variances(self) -> Array:
        """Var[w] summed over each block, [M, B]."""
        blocks = banded.take_blocks(self.states.covariance)
        explained = blocks.reshape(*blocks.shape[:2], -1) @ self._gram.swapaxes(1, 2)
        return self._membership @ (explained + self._leftover[:, None]).reshape(len(blocks), -1)

    def divergence(self) -> float:
        return self.states.divergence(self.mean.real, self.mean.imag)

    def _synthesise(self, states: Array) -> Array:
        """The waveforms [M, B, L] that interpolate `states`."""
        intervals, knot_blocks, block = self._grid
        by_knot = states.reshape(len(states), intervals + 1, -1).swapaxes(0, 1)
        rotated = np.multiply(by_knot, self._knot_phase, order="C")
        real = rotated.reshape(intervals + 1, -1).view(np.float64)
        waveforms = np.empty((len(self._columns), intervals, knot_blocks * block))
        for waveform, columns in zip(waveforms, self._columns):
            np.matmul(real[:-1, columns], self._left[columns], out=waveform)
            waveform += real[1:, columns] @ self._right[columns]
        return waveforms.reshape(self.waveforms.shape)

    def _analyse(self, waveforms: Array) -> Array:
        """The adjoint of `_synthesise`."""
        intervals = self._grid[0]
        real = np.zeros((intervals + 1, len(self._left)))
        for waveform, columns in zip(waveforms, self._columns):
            by_interval = waveform.reshape(intervals, -1)
            real[:-1, columns] = by_interval @ self._left[columns].T
            real[1:, columns] += by_interval @ self._right[columns].T
        by_knot = real.view(complex).reshape(intervals + 1, -1, self._state)
        states = (by_knot * self._knot_phase.conj()).swapaxes(0, 1)
        return np.ascontiguousarray(states).reshape(self.mean.shape)


def _carriers(weights: Array, radians: Array, offsets: Array) -> Array:
    """[P d 2, samples]: the waveform of each state's real and imaginary part."""
    angles = np.outer(radians, offsets)
    carriers = np.stack([np.cos(angles), -np.sin(angles)], axis=1)
    return (weights.swapaxes(1, 2)[:, :, None] * carriers[:, None]).reshape(-1, len(offsets))


def _mix(coupling: Array, waveforms: Array) -> Array:
    mixed = np.empty_like(waveforms)
    np.matmul(coupling, waveforms.swapaxes(0, 1), out=mixed.swapaxes(0, 1))
    return mixed
