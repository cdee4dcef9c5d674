"""A recording's tuning, within a semitone, and its mains hum."""

from collections.abc import Callable

import numpy as np
from scipy.fft import rfft

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.stft import hann
from pitchprior.spectral.bands import nearest_band
from pitchprior.spectral.model import Model
from pitchprior.spectral.templates import SUSTAIN

_SIZE, _FRAMES = 4096, 150
_TRUSTED_HZ = (130, 1500)  # lower peaks are imprecise, and higher ones stretched
_MAINS_HZ, _MAINS_HARMONICS = (50, 60), 20
_HUM_SIZE = RATE  # so that bins are 1 Hz apart
_HUM_RATIO = 5.0  # of a line's steady magnitude to that of the bins around it
_NOTCH_HZ = 2.0


def _magnitudes(audio: Audio, size: int, count: int) -> Array:
    starts = np.unique(np.linspace(0, max(0, len(audio) - size), count).astype(int))
    frames = np.array([audio.read(start, start + size) for start in starts]) / audio.peak
    return np.abs(rfft(frames * hann(size)))


def _mean_cents(hz: Array, weights: Array) -> float:
    weights = weights * ((hz > _TRUSTED_HZ[0]) & (hz < _TRUSTED_HZ[1]))
    turns = np.exp(2j * np.pi * 12 * np.log2(hz / 440))
    return float(100 * np.angle((weights * turns).sum()) / (2 * np.pi))


def cents_from(audio: Audio, model: Model) -> float:
    """How far the recording is tuned from the model, between -50 and 50."""
    levels = np.log(_magnitudes(audio, _SIZE, _FRAMES) + 1e-9)
    below, centre, above = levels[:, :-2], levels[:, 1:-1], levels[:, 2:]
    peaks = (centre > below) & (centre >= above) & (centre > levels.max(axis=1, keepdims=True) - 3)
    below, centre, above = below[peaks], centre[peaks], above[peaks]
    bins = np.nonzero(peaks)[1] + 1 + (below - above) / (2 * (below - 2 * centre + above))
    played = _mean_cents(bins * RATE / _SIZE, np.exp(centre / 2))

    rows = np.array(model.heard or KEYS) - KEYS[0]
    hz = model.templates.partial_hz[rows, :4]
    heights = np.take_along_axis(model.templates.spectra[SUSTAIN, rows], nearest_band(hz), axis=1)
    return (played - _mean_cents(hz, heights) + 50) % 100 - 50


def hum_filter(audio: Audio) -> Callable[[Array], Array] | None:
    """A streaming filter with a notch at each harmonic of the mains that never stops."""
    steady = np.percentile(_magnitudes(audio, _HUM_SIZE, 40), 10, axis=0)

    def hums(hz: int) -> bool:
        around = np.median(steady[hz - 12 : hz + 13])
        centred = steady[hz] >= steady[hz - 3 : hz + 4].max() * (0.99 if hz <= 120 else 0.6)
        return centred and steady[hz] > _HUM_RATIO * around + 1e-4 * _HUM_SIZE / 4

    lines = [
        number * mains
        for mains in _MAINS_HZ
        if hums(mains) or hums(2 * mains)
        for number in range(1, _MAINS_HARMONICS + 1)
        if hums(number * mains)
    ]
    if not lines:
        return None
    from scipy.signal import iirnotch, sosfilt  # takes a second to import

    sections = np.array([np.hstack(iirnotch(hz, hz / _NOTCH_HZ, RATE)) for hz in lines])
    state = np.zeros((len(sections), 2))

    def apply(block: Array) -> Array:
        nonlocal state
        filtered, state = sosfilt(sections, block, zi=state)
        return filtered

    # A second holds whole periods of the hum, so it brings the notches to their steady state.
    first = np.fft.rfft(audio.read(0, _HUM_SIZE))
    hum = np.fft.irfft(np.where(np.isin(np.arange(len(first)), lines), first, 0))
    apply(np.tile(hum, 2))
    return apply
