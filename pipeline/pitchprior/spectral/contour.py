"""Pitch contours of transcribed notes: a Viterbi path through each note's harmonic sums."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.notes import FRAME_S, Contour, Note, pitch_to_hz
from pitchprior.core.stft import hann

_HOP = round(FRAME_S * RATE)
_OFFSETS = np.arange(-30, 31) / 10  # semitones from the note
_PARTIALS = np.arange(1, 9)
_PERIODS, _WINDOWS = 5, (512, 2048)  # periods per window, and its limits in samples
_MOVE_COST, _AWAY_COST = 0.5, 0.06  # per squared semitone of a step, and per semitone off the note
_CROWDED_COST = 0.15  # per squared semitone off the note, where other notes could draw it away
_MOVES = _MOVE_COST * (_OFFSETS[:, None] - _OFFSETS) ** 2
_LOBE_BINS = 2
_BLOCK = 256  # frames


def contours(
    audio: Audio, notes: Sequence[Note], cents: float = 0.0, reference_cents: float = 0.0
) -> list[Contour]:
    """Return the pitch contour of each note, in fractional MIDI numbers at the reference pitch.

    The reference lies `reference_cents` above A440, and the notes are tuned `cents` above that.
    """
    starts, ends = np.array([(note.start, note.end) for note in notes]).reshape(-1, 2).T
    result = []
    for note in notes:
        together = np.flatnonzero((starts < note.end) & (ends > note.start))
        others = [notes[index] for index in together if notes[index] is not note]
        contour = contour_of(audio, note, others, reference_cents + cents)
        result.append(Contour(contour.times, contour.pitches - reference_cents / 100))
    return result


def contour_of(
    audio: Audio, note: Note, others: Sequence[Note] = (), cents: float = 0.0
) -> Contour:
    """Return the pitch contour of one note, down-weighting partials that it shares with `others`.

    The note is tuned `cents` above A440. The result is in fractional MIDI numbers at A440.
    """
    times = note.start + FRAME_S * np.arange(max(1, round((note.end - note.start) / FRAME_S)))
    blocks = np.split(times, range(_BLOCK, len(times), _BLOCK))
    salience = np.vstack([_salience(audio, block, note.pitch, others, cents) for block in blocks])
    # Faint frames get little weight, so the path holds its course through them.
    salience /= salience.max(axis=1, keepdims=True) + 0.2 * salience.max() + 1e-12
    away = (_AWAY_COST + _CROWDED_COST * bool(others) * np.abs(_OFFSETS)) * np.abs(_OFFSETS)
    path = np.clip(_best_path(salience - away), 1, len(_OFFSETS) - 2)
    below, at, above = (salience[np.arange(len(path)), path + step] for step in (-1, 0, 1))
    between = np.clip((above - below) / np.maximum(2 * (2 * at - below - above), 1e-6), -0.5, 0.5)
    return Contour(times, note.pitch + cents / 100 + _OFFSETS[path] + between / 10)


def _salience(
    audio: Audio, times: Array, pitch: int, others: Sequence[Note], cents: float
) -> Array:
    """Return the harmonic sum at each time and each pitch near the note, [times, _OFFSETS]."""
    hz = pitch_to_hz(pitch + cents / 100)
    size = int(np.clip(_PERIODS * RATE / hz * (2 if others else 1), *_WINDOWS))
    first = round(times[0] * RATE) - size // 2
    samples = audio.read(first, first + (len(times) - 1) * _HOP + size) / (audio.peak or 1)
    padded = 8 << (size - 1).bit_length()
    spectra = rfft(sliding_window_view(samples, size)[::_HOP] * hann(size), padded)
    semitones = _OFFSETS[:, None] + 12 * np.log2(_PARTIALS)  # [offsets, partials]
    bins = hz * 2 ** (semitones / 12) * padded / RATE
    below = np.minimum(bins.astype(int), padded // 2 - 1)
    low, high = np.abs(spectra[:, below]), np.abs(spectra[:, below + 1])
    heights = (low + (bins - below) * (high - low)) * (bins < padded // 2)
    weights = np.tile(_PARTIALS**-0.5, (len(times), 1))
    reach = _LOBE_BINS * RATE / size + 0.06 * hz * _PARTIALS  # Hz: the lobe, and a semitone
    for other in others:
        if other.pitch != pitch:
            other_partials = pitch_to_hz(other.pitch + cents / 100) * np.arange(1, 17)
            apart = np.abs(hz * _PARTIALS[:, None] - other_partials).min(axis=1)
            together = (times >= other.start) & (times < other.end)
            weights[together] *= np.clip(apart / reach, 0.1, 1) ** 2
    return np.einsum("top,tp->to", heights, weights / weights.max(axis=1, keepdims=True))


def _best_path(scores: Array) -> Array:
    """Return the Viterbi path through `scores` [times, _OFFSETS], as one column per time."""
    origins, total = np.zeros(scores.shape, np.int8), scores[0]
    for time in range(1, len(scores)):
        reached = total - _MOVES
        origins[time], total = reached.argmax(axis=1), reached.max(axis=1) + scores[time]
    path = [int(total.argmax())]
    for row in origins[:0:-1]:
        path.append(row[path[-1]])
    return np.array(path[::-1], int)
