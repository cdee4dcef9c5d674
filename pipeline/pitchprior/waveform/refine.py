"""Kernels that are fitted to the recording itself, which need not hold any isolated note.

The kernels are first tuned by the recording's spectrum. Each round then separates the sources, and
measures every partial in its own source, over the moments at which that source is loud.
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
_HEARD_S = 40.0  # of a longer recording, in windows that are spread over it; this bounds the time
_TUNING_FRAME_S, _TUNING_REACH_CENTS = 0.256, 120  # the paper's guitar is 90 cents flat
_FRAME_S = 0.064
_LOUD_DB, _AUDIBLE_DB = -5, -30  # against the loudest source, and against the loud passages
_PRIOR_FRAMES = 100  # a kernel moves halfway to what this many frames show
_PRIOR_SHARE = 0.02  # of its source's power, with which a partial moves halfway on its own
_LEAST_SHARE = 1e-4


def refined(
    samples: Array,
    rate: int,
    kernels: Mapping[int, Kernel],
    model: str | ProblemBuilder,
    settings: WaveformSettings,
) -> dict[int, Kernel]:
    """`kernels`, by MIDI pitch, after `settings.refine_rounds`. With no round, they are unchanged.

    The other arguments are those of `WindowedModel`.
    """
    if not settings.refine_rounds or not samples.any():
        return dict(kernels)
    start = found = _tuned(samples, rate, kernels)
    for _ in range(settings.refine_rounds):
        windowed = WindowedModel(samples, rate, found, model, settings)
        measured = [np.zeros((2, len(each.frequencies)), complex) for each in found]
        for solved in windowed.solved(_spread(windowed.windows, _HEARD_S / settings.window_s)):
            _measure(solved, windowed, measured)
        found = [_updated(*each, rate) for each in zip(start, found, measured)]
    return dict(zip(kernels, found))


def _spread(items: Sequence[T], most: float) -> list[T]:
    count = min(len(items), max(1, round(most)))
    return [items[(2 * number + 1) * len(items) // (2 * count)] for number in range(count)]


def _tuned(samples: Array, rate: int, kernels: Mapping[int, Kernel]) -> list[Kernel]:
    """Moved together to where their partials gather the most of the recording's spectrum.

    They move by at most half the gap between two pitches, so that each keeps its name.
    """
    size = round(_TUNING_FRAME_S * rate)
    starts = _spread(range(0, len(samples), size), 4 * _HEARD_S / _TUNING_FRAME_S)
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
    """Add each partial's share of its source's power, and that share turned by its phase's step."""
    size = OVERLAP * round(_FRAME_S * model.rate / OVERLAP)
    spectra = analyse(solved.posterior.sources.astype(np.float32), size)
    powers = np.square(np.abs(spectra)).sum(axis=-1)
    loud_passages = model.amplitude**2 * size**2 * 3 / 16  # the mean of hann² is 3/8
    least = np.maximum(
        10 ** (_LOUD_DB / 10) * powers.max(axis=0), 10 ** (_AUDIBLE_DB / 10) * loud_passages
    )
    for row, spectrum, power in zip(solved.rows, spectra, powers):
        frames = np.flatnonzero((power > least)[1:] & (power > least)[:-1])
        nearest = np.round(model.priors[row].frequencies * size / model.rate).astype(int)
        bins = (nearest[:, None] + [-1, 0, 1]).clip(0, size // 2)  # a line's main lobe
        before, after = (
            spectrum[at][:, bins] / np.sqrt(power[at])[:, None, None] for at in (frames, frames + 1)
        )
        measured[row] += np.sum([np.abs(after) ** 2, after * before.conj()], axis=(1, 3))


def _updated(start: Kernel, kernel: Kernel, measured: Array, rate: int) -> Kernel:
    """`kernel` at the frequencies that were measured, with weights between those and `start`'s."""
    powers, steps = measured[0].real, measured[1]
    if not (frames := powers.sum()):
        return kernel
    shares, trust = powers / frames, frames / (frames + _PRIOR_FRAMES)
    hop_s = round(_FRAME_S * rate / OVERLAP) / rate
    turns = np.angle(steps * np.exp(-2j * np.pi * kernel.frequencies * hop_s)) / (2 * np.pi)
    stretch = turns / np.maximum(hop_s * kernel.frequencies, 1)
    common = shares @ stretch
    stretch = common + (stretch - common) * shares / (shares + _PRIOR_SHARE)
    weights = start.normalised().variances ** (1 - trust) * (shares + _LEAST_SHARE) ** trust
    return replace(
        kernel,
        frequencies=kernel.frequencies * (1 + trust * stretch),
        variances=weights * kernel.variances.sum() / weights.sum(),
    )
