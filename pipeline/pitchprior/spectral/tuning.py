"""A recording's tuning, within half a semitone of the expected one, for `recording` to undo."""

import numpy as np
from scipy.fft import rfft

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

SIZE, FRAMES = 4096, 150  # of the spectra in which peaks are measured
# Low peaks are imprecise and high ones stretched, so they count only where little else sounds.
_PEAK_WEIGHTS = {
    25: 0.0,
    30: 0.03,
    100: 0.03,
    130: 1.0,
    1500: 1.0,
    1800: 0.03,
    4400: 0.03,
    4500: 0.0,
}
_BELOW_FRAME, _BELOW_ALL = 3, 5  # nepers under the highest peak at which a peak stops counting
_NARROW = 1.2  # nepers by which a steady peak stands above the bins three to either side
_COHERENCE = (0.08, 0.13)  # from peaks that share no tuning to peaks that surely do
_HUM_REACH_HZ = 2.0  # a peak this near a harmonic of the mains may be its own


def _magnitudes(audio: Audio, size: int, count: int) -> Array:
    starts = np.unique(np.linspace(0, max(0, len(audio) - size), count).astype(int))
    frames = np.array([audio.read(start, start + size) for start in starts]) / audio.peak
    return np.abs(rfft(frames * hann(size)))


def _phasors(hz: Array, weights: Array) -> Array:
    """For each octave, the weighted sum of unit vectors that turn once per semitone."""
    sums = np.zeros(12, complex)
    octaves = np.clip(np.log2(hz / 16), 0, len(sums) - 1).astype(int)
    np.add.at(sums, octaves, weights * np.exp(2j * np.pi * 12 * np.log2(hz / 440)))
    return sums


def cents_from(audio: Audio, instrument: SpectralInstrument, expected_cents: float = 0.0) -> float:
    """How far `audio` is tuned above the instrument, within 50 cents of `expected_cents`.

    It is the expected tuning where the peaks agree on none, as under a wide vibrato or in free
    singing.
    """
    phasors, weight = peak_phasors(_magnitudes(audio, SIZE, FRAMES))
    phasors *= np.exp(-2j * np.pi * expected_cents / 100)
    cents, agreement = agreed_cents(phasors / (weight + 1e-9), instrument)
    return expected_cents + cents * agreement


def instrument_cents(instrument: SpectralInstrument) -> float:
    """How far the keys that were heard lie above A440. It is 0 for the generic instrument."""
    if not instrument.heard:
        return 0.0
    heard = np.array(instrument.heard)
    ratios = instrument.templates.partial_hz[heard - KEYS[0], 0] / pitch_to_hz(heard)
    return float(1200 * np.log2(np.median(ratios)))


def warn_of_tuning(
    name: str, instrument: SpectralInstrument, cents: float, expected_cents: float
) -> None:
    """Warn if `cents_from` found a tuning so far off that the names may be the neighbours'."""
    if abs(cents - expected_cents) <= NOTICED_CENTS:
        return
    own = instrument_cents(instrument)
    against = f"A{reference_hz(own + expected_cents):.0f}"
    if instrument.heard and not expected_cents:
        against = "the calibration"
    warn(
        f"{name}: it is tuned {cents - expected_cents:+.0f} cents from {against}. "
        + either_reference(own + cents, own + expected_cents)
    )


def peak_phasors(magnitudes: Array, mains_hz: float | None = None) -> tuple[Array, float]:
    """The steady peaks' phasors, summed by octave, and the weight of all peaks.

    A peak's phasor turns once per semitone. `magnitudes` are [frames, SIZE // 2 + 1]. Those
    at the harmonics of `mains_hz` are left out.
    """
    levels = np.log(magnitudes + 1e-9)
    below, centre, above = levels[:, :-2], levels[:, 1:-1], levels[:, 2:]
    floor = np.maximum(levels.max(axis=1, keepdims=True) - _BELOW_FRAME, levels.max() - _BELOW_ALL)
    peaks = (centre > below) & (centre >= above) & (centre > floor)
    below, centre, above = below[peaks], centre[peaks], above[peaks]
    frames, bins = np.nonzero(peaks)
    beside = np.pad(levels, ((0, 0), (2, 2)))[frames[:, None], bins[:, None] + (0, 6)]
    steady = centre - beside.max(axis=1) > _NARROW  # a vibrato's peaks lie at its turning points
    played = (bins + 1 + (below - above) / (2 * (below - 2 * centre + above))) * RATE / SIZE
    weights = np.exp(centre / 2) * np.interp(
        played, list(_PEAK_WEIGHTS), list(_PEAK_WEIGHTS.values())
    )
    if mains_hz:
        weights *= np.abs(played - mains_hz * np.round(played / mains_hz)) > _HUM_REACH_HZ
    return _phasors(played, weights * steady), float(weights.sum())


def agreed_cents(
    phasors: Array, instrument: SpectralInstrument, frames: float = FRAMES
) -> tuple[float, float]:
    """The offset of mean `phasors` from the instrument's, and their coherence from 0 to 1.

    The peaks of fewer `frames` must agree better to count as coherent.
    """
    rows = np.array(instrument.heard or KEYS) - KEYS[0]
    hz = instrument.templates.partial_hz[rows, :4]
    heights = np.take_along_axis(
        instrument.templates.spectra[SUSTAIN, rows], nearest_band(hz), axis=1
    )
    expected = _phasors(hz, heights)
    expected += 0.01 * expected.sum()  # for octaves where the model has nothing
    offset = phasors @ np.exp(-1j * np.angle(expected))
    agreement = np.interp(abs(offset) * np.sqrt(min(frames / FRAMES, 1)), _COHERENCE, (0, 1))
    return float(100 * np.angle(offset) / (2 * np.pi)), float(agreement)
