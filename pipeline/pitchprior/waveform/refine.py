"""Fit the kernels to the recording being transcribed, which needs no isolated notes or labels.

The kernels are first tuned to the recording's spectrum. Each round then separates the sources, and
measures the power and frequency of every partial over the frames in which its source is loud.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.core.stft import OVERLAP, analyse
from pitchprior.waveform.models import ProblemBuilder
from pitchprior.waveform.priors import retuned
from pitchprior.waveform.settings import WaveformSettings
from pitchprior.waveform.windows import SolvedWindow, WindowedModel

T = TypeVar("T")
_ANALYSED_S = 40.0  # seconds that are analysed at most, in windows spread over the recording
_TUNING_FRAME_S, _TUNING_REACH_CENTS = 0.256, 120  # the paper's guitar is 90 cents flat
_FRAME_S = 0.064
_LOUD_DB, _AUDIBLE_DB = -5, -30  # relative to the loudest source, and to the loud passages
_PRIOR_FRAMES = 100  # with this many frames, a kernel moves halfway to the measurements
_PRIOR_SHARE = 0.02  # the share of power at which a partial's own detuning gets half weight
_MIN_SHARE = 1e-4


def refined(
    samples: Array,
    rate: int,
    kernels: Mapping[int, Kernel],
    model: str | ProblemBuilder,
    settings: WaveformSettings,
) -> dict[int, Kernel]:
    """Return the kernels, by MIDI pitch, after `settings.refine_rounds` rounds of refinement.

    With no rounds, they are unchanged. See `WindowedModel` for the other arguments.
    """
    if not settings.refine_rounds or not samples.any():
        return dict(kernels)
    start = found = _tuned(samples, rate, kernels)
    for _ in range(settings.refine_rounds):
        windowed = WindowedModel(samples, rate, found, model, settings)
        measured = [np.zeros((2, len(each.frequencies)), complex) for each in found]
        windows = _evenly_spaced(windowed.windows, _ANALYSED_S / settings.window_s)
        for solved in windowed.solved(windows):
            _measure(solved, windowed, measured)
        found = [_updated(*each, rate) for each in zip(start, found, measured)]
    return dict(zip(kernels, found))


def _evenly_spaced(items: Sequence[T], most: float) -> list[T]:
    """Pick up to about `most` evenly spaced items."""
    count = min(len(items), max(1, round(most)))
    return [items[(2 * number + 1) * len(items) // (2 * count)] for number in range(count)]


def _tuned(samples: Array, rate: int, kernels: Mapping[int, Kernel]) -> list[Kernel]:
    """Transpose all the kernels by the one interval that best matches the recording's spectrum.

    The shift is at most half the smallest gap between pitches, so that none becomes its neighbour.
    """
    size = round(_TUNING_FRAME_S * rate)
    starts = _evenly_spaced(range(0, len(samples), size), 4 * _ANALYSED_S / _TUNING_FRAME_S)
    frames = (samples[at : at + size] for at in starts)
    spectrum = sum(np.abs(np.fft.rfft(x * np.hanning(len(x)), 4 * size)) ** 0.5 for x in frames)
    hz = np.fft.rfftfreq(4 * size, 1 / rate)
    reach = min([_TUNING_REACH_CENTS, *50 * np.diff(sorted(kernels))])
    cents = np.arange(-reach, reach + 1)
    gathered = [
        np.interp(np.outer(2 ** (cents / 1200), each.frequencies), hz, spectrum, right=0)
        @ each.normalised().variances ** 0.25
        for each in kernels.values()
    ]
    common = cents[np.sum(gathered, axis=0).argmax()]
    return [retuned(each, common, rate) for each in kernels.values()]


def _measure(solved: SolvedWindow, model: WindowedModel, measured: list[Array]) -> None:
    """Add one window's statistics to `measured`, which holds [2, partials] for each source.

    Row 0 sums each partial's share of its source's power over the loud frames. Row 1 sums the
    products of consecutive frames, whose angle is the partial's phase advance per hop.
    """
    size = OVERLAP * round(_FRAME_S * model.rate / OVERLAP)
    spectra = analyse(solved.posterior.sources.astype(np.float32), size)
    powers = np.square(np.abs(spectra)).sum(axis=-1)
    loud_passages = model.amplitude**2 * size**2 * 3 / 16  # the mean of hann² is 3/8
    threshold = np.maximum(
        10 ** (_LOUD_DB / 10) * powers.max(axis=0), 10 ** (_AUDIBLE_DB / 10) * loud_passages
    )
    for row, spectrum, power in zip(solved.rows, spectra, powers):
        frames = np.flatnonzero((power > threshold)[1:] & (power > threshold)[:-1])
        nearest = np.round(model.priors[row].frequencies * size / model.rate).astype(int)
        bins = (nearest[:, None] + [-1, 0, 1]).clip(0, size // 2)  # a peak's main lobe
        before, after = (
            spectrum[at][:, bins] / np.sqrt(power[at])[:, None, None] for at in (frames, frames + 1)
        )
        measured[row] += np.sum([np.abs(after) ** 2, after * before.conj()], axis=(1, 3))


def _updated(start: Kernel, kernel: Kernel, measured: Array, rate: int) -> Kernel:
    """Move `kernel`'s frequencies and `start`'s variances toward the measured values."""
    powers, steps = measured[0].real, measured[1]
    if not (frames := powers.sum()):
        return kernel
    shares, trust = powers / frames, frames / (frames + _PRIOR_FRAMES)
    hop_s = round(_FRAME_S * rate / OVERLAP) / rate
    turns = np.angle(steps * np.exp(-2j * np.pi * kernel.frequencies * hop_s)) / (2 * np.pi)
    stretch = turns / np.maximum(hop_s * kernel.frequencies, 1)
    common = shares @ stretch
    stretch = common + (stretch - common) * shares / (shares + _PRIOR_SHARE)
    weights = start.normalised().variances ** (1 - trust) * (shares + _MIN_SHARE) ** trust
    return replace(
        kernel,
        frequencies=kernel.frequencies * (1 + trust * stretch),
        variances=weights * kernel.variances.sum() / weights.sum(),
    )
