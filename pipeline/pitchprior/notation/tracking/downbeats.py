"""Cues that a bar starts at a given time."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.chords import ACCENT_CUES, ChordSequence, harmonic_change, local_mean
from pitchprior.notation.metre import tempo_of

_SHARED_CUES = ("longest", "releases", "loudest")
DOWNBEAT_CUES = (
    *_SHARED_CUES,
    *("beat_harmony", "bar_harmony", "depth", "bass_arrives", "bass_leaves"),
    *("opens", "closes", "silent"),
)
_SHARED = [ACCENT_CUES.index(name) for name in _SHARED_CUES]
_ON_BEAT_S = 0.06
_ANTICIPATION = 0.6  # a chord may come this many beats early and still stand for the next beat
_NEIGHBOURS = 6  # a cue is measured against this many beats to either side


class DownbeatCues:
    """The downbeat cues of `chords`, relative to their local means at `beat_times`."""

    def __init__(self, chords: ChordSequence, beat_times: Array) -> None:
        self._times, self._period = chords.times, 60 / tempo_of(beat_times)
        # Periods are rounded to a quarter of an octave, so that similar pulses share the cache.
        cues = _chord_cues(chords, 2 ** (round(4 * np.log2(self._period)) / 4))
        usual = local_mean(cues[_next_chord(self._times, beat_times)], _NEIGHBOURS)
        cues = cues - usual[np.searchsorted(beat_times, self._times).clip(max=len(beat_times) - 1)]
        self._of_chords = np.c_[cues, np.arange(len(cues))[:, None] == (0, len(cues) - 1)]

    def at(self, times: Array) -> Array:
        """Return the DOWNBEAT_CUES at each of `times`, [times, cues]."""
        chords = _next_chord(self._times, times)
        is_silent = np.abs(self._times[chords] - times) > _ON_BEAT_S
        chords = np.maximum(chords - is_silent, 0)
        is_heard = np.abs(times - self._times[chords]) < _ANTICIPATION * self._period
        return np.c_[self._of_chords[chords] * is_heard[:, None], is_silent]


@lru_cache(maxsize=16)
def _chord_cues(chords: ChordSequence, period: float) -> Array:
    edges = [_next_chord(chords.times, chords.times + beats * period) for beats in (-1, 0, 1, 2)]
    before, bass, after = (  # the lowest pitch within each of those three beats
        np.minimum.reduceat(chords.lowest, np.c_[first, stop].ravel())[::2]
        for first, stop in pairwise(edges)
    )
    harmonies = (harmonic_change(chords.times, chords.chroma, n * period) for n in (1, 2.5))
    moves = (bass - before) % 12 != 0, (after - bass) % 12 != 0
    return np.column_stack([chords.cues[:, _SHARED], *harmonies, -bass / 12, *moves])


def _next_chord(chord_times: Array, times: Array) -> Array:
    return np.minimum(np.searchsorted(chord_times, times - _ON_BEAT_S), len(chord_times) - 1)
