"""Adapt kernels that were learnt from one take, so that they serve as priors for a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array, block_power
from pitchprior.core.audio import RATE
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.waveform.settings import WaveformSettings

_CALIBRATED_PARTIALS = 20
_LOUD_BLOCK_S, _LOUD_PERCENTILE = 0.05, 90  # of the blocks within 40 dB of the loudest


def kernels_of(instrument: Instrument, pitches: Sequence[int]) -> dict[int, Kernel]:
    """Return the instrument's kernel for each of `pitches`.

    A pitch with no kernel borrows the nearest pitch's, transposed. A calibrated instrument's
    kernels keep only their strongest partials, for speed.
    """
    known, found = instrument.waveform_kernels, {}
    for pitch in pitches:
        nearest = min(known, key=lambda other: abs(other - pitch))
        kernel = (
            known[pitch] if pitch in known else retuned(known[nearest], 100 * (pitch - nearest))
        )
        found[pitch] = kernel.strongest(_CALIBRATED_PARTIALS) if instrument.spectral else kernel
    return found


def retuned(kernel: Kernel, cents: float, rate: int = RATE) -> Kernel:
    """Transpose a kernel up by `cents`. Drops partials above Nyquist, but never the lowest."""
    hz = kernel.frequencies * 2 ** (cents / 1200)
    kept = (hz < rate / 2) | (hz == hz.min())
    return Kernel(hz[kept], kernel.variances[kept], kernel.decays[kept], kernel.order)


def loud_amplitude(samples: Array, rate: int) -> float:
    """Return the RMS amplitude of the recording's loud passages."""
    powers = block_power(samples.astype(float), min(round(_LOUD_BLOCK_S * rate), len(samples)))
    return float(np.percentile(powers[powers >= 1e-4 * powers.max()], _LOUD_PERCENTILE) ** 0.5)


def as_prior(kernel: Kernel, amplitude: float, settings: WaveformSettings) -> Kernel:
    """Widen the kernel's spectral peaks, even out its variances, and scale it to the recording.

    The first two steps allow for another take's tuning and timbre. The scale puts φ near 1 when
    the note alone has the RMS `amplitude`, unless `settings.component_level` is None.
    """
    min_decays = 2 * np.pi * kernel.frequencies * (2 ** (settings.line_cents / 1200) - 1)
    weights = kernel.variances**settings.weight_power
    level = settings.component_level
    power = kernel.variances.sum() if level is None else (level * amplitude) ** 2
    variances = weights * power / weights.sum()
    return replace(kernel, variances=variances, decays=np.maximum(kernel.decays, min_decays))
