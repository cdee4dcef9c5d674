"""Each key's tuning and inharmonicity, fitted to the spectra of labelled notes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.fft import rfft
from scipy.ndimage import uniform_filter1d

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note, pitch_to_hz
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.series import PartialSeries, stretched

_SIZE = 16384
HZ = np.fft.rfftfreq(_SIZE, 1 / RATE)
_EXCERPT_S = (0.15, 0.6)
_SETTLING_S = 0.2
_CENTS = np.arange(-45.0, 46, 1.5)
_STIFFNESS = np.r_[0, np.geomspace(2e-5, 2e-2, 40)]
_FITTED_PARTIALS = 24
_NEIGHBOUR_SEMITONES = 3
_MAX_TAKES = 16  # of a key's longest notes


def _window(size: int) -> Array:
    return np.sin(np.linspace(0, np.pi, size, dtype=np.float32)) ** 2


def note_spectrum(clip: Clip, note: Note) -> Array:
    """Return a note's square-root spectrum on HZ, minus its local mean so only peaks exceed 0."""
    length = note.end - note.start
    samples = clip.samples[max(0, round((note.start + 0.01) * RATE)) :]
    skip = round(min(_SETTLING_S, length / 3) * RATE)
    if 0 < 2 * skip < len(samples) and samples[skip : 2 * skip].std() > 0.8 * samples[:skip].std():
        samples, length = samples[skip:], length - skip / RATE  # a held note may begin with a scoop
    samples = samples[: round(np.clip(length, *_EXCERPT_S) * RATE)]
    root = np.sqrt(np.abs(rfft(samples.astype(np.float32) * _window(len(samples)), _SIZE)))
    return (root - uniform_filter1d(root, 101)) / (root.max() + 1e-12)


def fit_series(clips: Sequence[Clip], tuning_cents: float) -> PartialSeries:
    """Fit each key's tuning and inharmonicity, by a grid search over stretched harmonic combs.

    Neighbouring keys pool their scores, which also fills in the keys that have no notes.

    Args:
        clips: labelled audio.
        tuning_cents: the instrument's tuning above A440. Each key is sought within 45 cents of it.
    """
    takes = defaultdict(list)
    for clip in clips:
        for note in clip.notes:
            if 0 <= note.start < clip.duration:
                takes[note.pitch].append((clip, note))
    heard, scores, weights = np.array(sorted(takes)), [], []
    for pitch in heard:
        longest = sorted(takes[pitch], key=lambda take: take[1].start - take[1].end)[:_MAX_TAKES]
        spectrum = np.mean([note_spectrum(*take) for take in longest], axis=0)
        scores.append(_comb_scores(spectrum, pitch + tuning_cents / 100).ravel())
        weights.append(np.sqrt(len(longest)))
    distance = np.abs(KEYS[:, None] - heard)
    near = weights * np.exp(-distance / _NEIGHBOUR_SEMITONES)
    best = ((near / near.sum(axis=1, keepdims=True) + (distance == 0)) @ scores).argmax(axis=1)
    rows, columns = np.divmod(best, len(_STIFFNESS))
    return PartialSeries(tuning_cents + _CENTS[rows], _STIFFNESS[columns])


_COMBS = 2 ** (_CENTS[:, None, None] / 1200) * stretched(_STIFFNESS, _FITTED_PARTIALS)


def _comb_scores(spectrum: Array, pitch: float) -> Array:
    """Return each comb's score, [cents, stiffness]. Ties go to the most in-tune, harmonic comb."""
    bins = (_COMBS * (pitch_to_hz(pitch) / HZ[1]) + 0.5).astype(np.intp)
    heights = np.append(spectrum, 0).take(bins, mode="clip")
    scores = heights @ np.arange(1, _FITTED_PARTIALS + 1) ** -0.25
    return scores - 1e-5 * _CENTS[:, None] ** 2 - 1e-4 * np.arange(len(_STIFFNESS))
