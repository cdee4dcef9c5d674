"""Estimates a recording's tuning, which starts near the expected one and may drift."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.fft import rfft
from scipy.ndimage import convolve1d, map_coordinates

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.console import warn
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.reference_pitch import NOTICED_CENTS, either_reference, reference_hz
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.stft import hann
from pitchprior.spectral.bands import nearest_band
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.templates import SUSTAIN

SIZE, FRAMES = 4096, 150  # samples per spectrum, and spectra per recording (more if it is long)
# Low peaks are imprecise and high ones stretched, so they count only where little else sounds.
_WEIGHT_HZ = (25, 30, 100, 130, 1500, 1800, 4400, 4500)
_WEIGHTS = (0.0, 0.03, 0.03, 1.0, 1.0, 0.03, 0.03, 0.0)
_BELOW_FRAME, _BELOW_ALL = 3, 5  # nepers under the highest peak at which a peak stops counting
_NARROW = 1.2  # nepers by which a steady peak stands above the bins three to either side
_COHERENCE = (0.08, 0.13)  # from peaks that share no tuning to peaks that surely do
_HUM_REACH_HZ = 2.0  # a peak this near a harmonic of the mains may be its own
_LONGEST_STEP_S, _SMOOTHING_S, _NOTE_S, _PAUSE_S = 1.0, 1.0, 0.5, 5.0
_DRIFT_COHERENCE, _DRIFT_GAIN, _MIN_DRIFT_CENTS = 0.18, 1.1, 25


class Tuning(NamedTuple):
    """How many cents a recording lies above the instrument, linear between `times` in seconds."""

    times: Array
    cents: Array

    @property
    def drift(self) -> float:
        """The largest signed change from the initial tuning, in cents."""
        return float(max(self.cents - self.cents[0], key=abs))


def tuning_of(audio: Audio, instrument: SpectralInstrument, expected_cents: float = 0.0) -> Tuning:
    """Estimate the tuning of `audio` relative to `instrument`, from its steady spectral peaks.

    The result is constant, unless a drifting curve predicts the peaks clearly better. If the peaks
    agree on no tuning, as under a wide vibrato or in free singing, it is `expected_cents`.
    """
    count = max(FRAMES, round(audio.duration / _LONGEST_STEP_S))
    starts = np.unique(np.linspace(0, max(0, len(audio) - SIZE), count).astype(int))
    parts = []
    for some in np.array_split(starts, -(-len(starts) // (2 * FRAMES))):
        frames = np.array([audio.read(start, start + SIZE) for start in some]) / audio.peak
        parts.append(peak_phasors(np.abs(rfft(frames * hann(SIZE)))))
    phasors, weights = map(np.concatenate, zip(*parts))
    offsets = relative_to(instrument, phasors) * np.exp(-2j * np.pi * expected_cents / 100)
    times = (starts + SIZE / 2) / RATE
    if drifting := _drift_curve(times, offsets / (weights + 0.2 * weights.mean() + 1e-9)):
        return Tuning(drifting.times, expected_cents + drifting.cents)
    cents, agreement = agreed_cents(offsets.sum() / (weights.sum() + 1e-9))
    return Tuning(np.zeros(1), np.array([expected_cents + cents * agreement]))


def _drift_curve(times: Array, offsets: Array) -> Tuning | None:
    """Return the phasors' running mean in cents, restarted after pauses, or None if no drift."""
    apart = np.abs(times - times[len(times) // 2])
    apart = apart[apart < 3 * (width := max(_SMOOTHING_S, 3 * np.ptp(times) / len(times)))]
    window = np.exp(-0.5 * (apart / width) ** 2)
    # Each frame is predicted without its own note, or any out-of-tune melody would seem to drift.
    means, guesses = (convolve1d(offsets, w) for w in (window, window * (apart > _NOTE_S)))
    predicted = np.mean(offsets * np.exp(-1j * np.angle(guesses))).real
    is_clear = (offsets != 0) & (np.abs(means) > _DRIFT_COHERENCE * window.sum())
    if predicted < max(_DRIFT_COHERENCE, _DRIFT_GAIN * abs(offsets.mean())) or not is_clear.any():
        return None
    times, cents = times[is_clear], np.angle(means[is_clear]) * 100 / (2 * np.pi)
    for piece in np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) > _PAUSE_S) + 1):
        curve = np.unwrap(cents[piece], period=100)
        opening = curve[times[piece] < times[piece[:1]] + _PAUSE_S]  # outvotes a stray note
        cents[piece] = curve - 100 * np.round(np.median(opening) / 100)
    return Tuning(times, cents) if np.ptp(cents) > _MIN_DRIFT_CENTS else None


def warped(audio: Audio, times: Array, new_times: Array) -> Iterator[Array]:
    """Yield blocks of `audio`, resampled at a varying speed so that `times` fall at `new_times`."""
    length = round(float(np.interp(audio.duration, times, new_times)) * RATE)
    for first in range(0, length, 16 * RATE):
        places = np.arange(first, min(first + 16 * RATE, length))
        places = np.interp(places, new_times * RATE, times * RATE)
        start = int(places[0]) - 32  # the spline's prefilter needs context
        yield map_coordinates(audio.read(start, int(places[-1]) + 32), [places - start])


def _phasors(hz: Array, weights: Array, frames: Array | int = 0, count: int = 1) -> Array:
    """Return weighted sums of unit phasors that turn once per semitone, [count, octaves]."""
    sums = np.zeros((count, 12), complex)
    octaves = np.clip(np.log2(hz / 16), 0, 11).astype(int)
    unit = np.exp(2j * np.pi * 12 * np.log2(hz / 440))
    np.add.at(sums.ravel(), 12 * frames + octaves, weights * unit)
    return sums


def instrument_cents(instrument: SpectralInstrument) -> float:
    """Return how many cents the calibrated keys lie above A440, or 0 for the generic instrument."""
    if not instrument.heard:
        return 0.0
    heard = np.array(instrument.heard)
    ratios = instrument.templates.partial_hz[heard - KEYS[0], 0] / pitch_to_hz(heard)
    return float(1200 * np.log2(np.median(ratios)))


def warn_of_tuning(
    name: str, instrument: SpectralInstrument, tuning: Tuning, expected_cents: float
) -> None:
    """Warn if the tuning drifts, or is so far off that the notes may be named a semitone wrong."""
    cents = float(tuning.cents[0])
    if abs(tuning.drift) > NOTICED_CENTS:
        warn(
            f"{name}: the tuning drifts by {tuning.drift:+.0f} cents. All notes are named in the "
            "tuning at the start of the recording."
        )
    if abs(cents - expected_cents) <= NOTICED_CENTS:
        return
    own = instrument_cents(instrument)
    reference = f"A{reference_hz(own + expected_cents):.0f}"
    if instrument.heard and not expected_cents:
        reference = "the calibration"
    warn(
        f"{name}: the recording is tuned {cents - expected_cents:+.0f} cents from {reference}. "
        + either_reference(own + cents, own + expected_cents)
    )


def peak_phasors(magnitudes: Array, mains_hz: float | None = None) -> tuple[Array, Array]:
    """Return the steady peaks' summed phasors [frames, octaves], and all peaks' weight [frames].

    A phasor turns once per semitone, so its angle is the peak's tuning. `magnitudes` are [frames,
    SIZE

    2 + 1]. Peaks at the harmonics of `mains_hz` are left out.
    """
    levels = np.log(magnitudes + 1e-9)
    below, centre, above = levels[:, :-2], levels[:, 1:-1], levels[:, 2:]
    floor = np.maximum(levels.max(axis=1, keepdims=True) - _BELOW_FRAME, levels.max() - _BELOW_ALL)
    peaks = (centre > below) & (centre >= above) & (centre > floor)
    below, centre, above = below[peaks], centre[peaks], above[peaks]
    frames, bins = np.nonzero(peaks)
    beside = np.pad(levels, ((0, 0), (2, 2)))[frames[:, None], bins[:, None] + (0, 6)]
    steady = centre - beside.max(axis=1) > _NARROW  # a vibrato's peaks lie at its turning points
    peak_hz = (bins + 1 + (below - above) / (2 * (below - 2 * centre + above))) * RATE / SIZE
    weights = np.exp(centre / 2) * np.interp(peak_hz, _WEIGHT_HZ, _WEIGHTS)
    if mains_hz:
        weights *= np.abs(peak_hz - mains_hz * np.round(peak_hz / mains_hz)) > _HUM_REACH_HZ
    count = len(magnitudes)
    return _phasors(peak_hz, weights * steady, frames, count), np.bincount(frames, weights, count)


def relative_to(instrument: SpectralInstrument, phasors: Array) -> Array:
    """Sum `phasors` [..., octaves], after subtracting the instrument's tuning in each octave."""
    rows = np.array(instrument.heard or KEYS) - KEYS[0]
    hz = instrument.templates.partial_hz[rows, :4]
    heights = instrument.templates.spectra[SUSTAIN, rows[:, None], nearest_band(hz)]
    (expected,) = _phasors(hz, heights)
    expected += 0.01 * expected.sum()  # for octaves in which the instrument has no partials
    return phasors @ np.exp(-1j * np.angle(expected))


def agreed_cents(offset: complex, frames: float = FRAMES) -> tuple[float, float]:
    """Return a mean phasor's angle in cents, and how reliable it is, from 0 to 1.

    A mean over fewer `frames` must be more coherent to be as reliable.
    """
    agreement = np.interp(abs(offset) * np.sqrt(min(frames / FRAMES, 1)), _COHERENCE, (0, 1))
    return float(100 * np.angle(offset) / (2 * np.pi)), float(agreement)
