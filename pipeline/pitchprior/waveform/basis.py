"""The projection Kfu Kuu⁻¹ from the partials' inducing states to waveforms, and its adjoint.

Shapes: M sources, P partials with states of size d, K knot intervals of R blocks of L samples.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel, add_kernels
from pitchprior.waveform import markov, uncompiled
from pitchprior.waveform.uncompiled import OFFSET, compiled


class InterpolationBasis:
    """The matrices that depend on the kernels but not on the audio, so windows can share them."""

    def __init__(
        self, kernels: Sequence[Kernel], rate: int, block: int, knot_blocks: int, intervals: int
    ) -> None:
        kernel, span = add_kernels(kernels), block * knot_blocks
        counts = [len(each.frequencies) for each in kernels]
        self.owner = np.repeat(np.arange(len(kernels)), counts)  # the source index of each partial
        self.state_size = size = markov.state_size(kernel.order)
        self.grid = (intervals, knot_blocks, block)
        self._columns = [slice(*pair) for pair in pairwise(size * np.cumsum([0, *counts]))]

        steps = kernel.decays * span / rate
        self.prior_precision = markov.chain_precision(kernel.order, steps, intervals)
        weights, leftover = markov.bridge(kernel.order, steps, np.arange(span) / span)
        weights *= np.sqrt(kernel.variances)[:, None, None]
        by_block = weights.reshape(len(steps), knot_blocks, block, -1)
        # The weights' Gram matrix and the conditional variance, each summed over a block.
        self.gram = (by_block.swapaxes(2, 3) @ by_block).reshape(len(steps), knot_blocks, -1)
        leftover = kernel.variances[:, None] * leftover
        self.leftover = leftover.reshape(len(steps), knot_blocks, block).sum(axis=-1)

        # Phases count from each knot, so that all knots share one matrix of waveforms. An odd
        # derivative is rotated by 90°. Then each real part gives a waveform that is even about its
        # knot, and each imaginary part an odd one, so only the half after the knot is computed.
        radians, turn = 2 * np.pi * kernel.frequencies / rate, 1j ** (np.arange(size) % 2)
        knot_phase = np.exp(1j * np.outer(radians, span * np.arange(intervals + 1)))
        self._phase = knot_phase[..., None] * turn  # [P, K + 1, d]
        carriers = np.exp(1j * np.outer(radians, np.arange(span)))[:, None] / turn[:, None]
        shapes = (weights[..., :size].swapaxes(1, 2) * carriers).reshape(-1, span)
        self._shapes = as_float32([shapes.real, -shapes.imag])  # even and odd, [2, P d, R L]

    def synthesise(self, states: Array) -> Array:
        """Interpolate the complex `states` [P, (K + 1) d] to a waveform per source, [M, K R, L]."""
        intervals, knot_blocks, block = self.grid
        parts = _rotate(states.reshape(self._phase.shape), self._phase)
        waveforms = np.empty((len(self._columns), intervals, knot_blocks * block), np.float32)
        for waveform, own in zip(waveforms, self._columns):
            _unfold(parts[:, own].swapaxes(1, 2) @ self._shapes[:, own], waveform)
        return waveforms.reshape(len(waveforms), -1, block)

    def analyse(self, waveforms: Array) -> Array:
        """Apply the adjoint of `synthesise`, from [M, K R, L] to [P, (K + 1) d]."""
        intervals, half = self.grid[0], self._shapes.shape[-1] // 2
        parts = np.empty((2, self._shapes.shape[1], intervals + 1), np.float32)
        for waveform, own in zip(waveforms, self._columns):
            folded = _fold(waveform.reshape(intervals, -1)).swapaxes(1, 2)
            shapes = self._shapes[:, own]
            # Multiply in two halves, because OpenBLAS is three times as slow on a sum of 320 terms.
            np.matmul(shapes[..., :half], folded[:, :half], out=parts[:, own])
            parts[:, own] += shapes[..., half:] @ folded[:, half:]
        return _rotate_back(parts, self._phase).reshape(len(self._phase), -1)


def as_float32(values: Array | list[Array]) -> Array:
    """Convert to float32, which halves the cost of the solver's largest matrix products."""
    return np.add(values, OFFSET, dtype=np.float32, order="C")


@compiled(or_else=uncompiled.rotate)
def _rotate(states: Array, phase: Array) -> Array:
    """Rotate `states` by `phase`. Returns float32 real and imaginary parts, [2, P d, K + 1]."""
    partials, knots, size = phase.shape
    parts = np.empty((2, partials * size, knots), np.float32)
    for p in range(partials):
        for j in range(size):
            for k in range(knots):
                value = states[p, k, j] * phase[p, k, j]
                parts[0, p * size + j, k] = value.real + OFFSET
                parts[1, p * size + j, k] = value.imag + OFFSET
    return parts


@compiled(or_else=uncompiled.rotate_back)
def _rotate_back(parts: Array, phase: Array) -> Array:
    """Apply the adjoint of `_rotate`."""
    partials, knots, size = phase.shape
    states = np.empty_like(phase)
    for p in range(partials):
        for j in range(size):
            for k in range(knots):
                value = complex(parts[0, p * size + j, k], parts[1, p * size + j, k])
                states[p, k, j] = value * phase[p, k, j].conjugate()
    return states


@compiled(or_else=uncompiled.unfold)
def _unfold(halves: Array, waveform: Array) -> None:
    """Fill `waveform` [K, R L] from the even and odd halves after each knot, [2, K + 1, R L]."""
    even, odd, span = halves[0], halves[1], waveform.shape[1]
    for k in range(len(waveform)):
        waveform[k, 0] = even[k, 0] + odd[k, 0]
        for i in range(1, span):
            waveform[k, i] = even[k, i] + odd[k, i] + even[k + 1, span - i] - odd[k + 1, span - i]


@compiled(or_else=uncompiled.fold)
def _fold(waveform: Array) -> Array:
    """Apply the adjoint of `_unfold`."""
    intervals, span = waveform.shape
    halves = np.zeros((2, intervals + 1, span), np.float32)
    even, odd = halves[0], halves[1]
    for k in range(intervals):
        for i in range(span):
            even[k, i] += waveform[k, i]
            odd[k, i] += waveform[k, i]
        for i in range(1, span):
            even[k + 1, i] = waveform[k, span - i]
            odd[k + 1, i] = -waveform[k, span - i]
    return halves
