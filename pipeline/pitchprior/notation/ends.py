"""Candidate written ends for the notes of a staff, and the "ends" network's features for each."""

from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.chords import local_mean
from pitchprior.notation.metre import QUARTER
from pitchprior.notation.timeline import Timeline
from pitchprior.notation.voices import Played, voice_links

_REACH = (8, 2, 6, 3)  # how many of the next chords, bar lines, beats and subdivisions are tried
_PASSED = 16  # the network sees this many of the chords that a note is held through
_FAR = 16  # semitones; larger intervals are clipped
_HELD_ON = 4 * QUARTER  # a downbeat's note gets no rest this long before its release
_SPAN = 1e9  # more ticks than any piece has, so that an index and a tick pack into one number


class PossibleEnds:
    """The candidate ends of one hand's sorted `notes`. `others` are the other hand's notes.

    Attributes:
        ticks: the candidates in rising order, [notes, ends]. The notes of a chord share them.
        is_open: whether each candidate is allowed, [notes, ends]. A duplicate is not, nor is one
            after the pitch is struck again, nor one long before the note is released.
    """

    def __init__(
        self, notes: Sequence[Played], others: Sequence[Played], timeline: Timeline, least: int
    ) -> None:
        starts, pitches = np.array([(note.start, note.head.pitch) for note in notes]).T
        struck, releases = np.array([(note.struck, note.release) for note in notes]).T
        self._seconds = seconds = timeline.seconds_at
        onsets, firsts, chord = np.unique(starts, return_index=True, return_inverse=True)
        _, lines, beats, _ = grids = _grids(onsets, timeline, least)
        nexts = [g.searchsorted(starts, "right")[:, None] + range(n) for g, n in zip(grids, _REACH)]
        self.ticks = np.sort(np.hstack([g.take(n, mode="clip") for g, n in zip(grids, nexts)]))
        # `again` is the tick at which each note's pitch is next struck.
        strokes = np.r_[np.sort(keys := pitches * _SPAN + starts), np.inf]
        again = strokes[strokes.searchsorted(keys, "right")] - pitches * _SPAN
        earlier = np.maximum(np.c_[starts, self.ticks[:, :-1]], starts[:, None])
        self.is_open = (earlier < self.ticks) & (self.ticks <= again[:, None])
        is_rest = ~np.isin(self.ticks, np.r_[onsets, lines]) & np.isin(starts, lines)[:, None]
        self.is_open &= ~is_rest | (releases[:, None] < self.ticks + _HELD_ON)

        # Compare each note with the chords that follow it, [notes, _PASSED].
        later = np.minimum(chord[:, None] + np.arange(1, _PASSED + 1), len(onsets) - 1)
        beat, own = np.diff(beats)[beats.searchsorted(starts, "right") - 1], pitches[:, None]
        steps = np.abs(np.arange(128, dtype=np.int8) - own.astype(np.int8)).clip(max=_FAR)
        nearest, sizes = np.minimum.reduceat(steps, firsts), np.bincount(chord)
        # A chord's note continues this voice if it is nearer to it than to the chord before.
        rivals = np.minimum.reduceat(steps - nearest[chord - 1, pitches][:, None], firsts)
        low, high = pitches[firsts], pitches[firsts + sizes - 1]
        first_off, leaps = np.minimum.reduceat(releases, firsts), nearest[later, own] / 3
        self._at_end = np.array([leaps, rivals[later, own] / 3, sizes[later], sizes[later - 1]])
        outlasts = 2 * (first_off[later] - releases[:, None]) / beat[:, None]
        passed = [leaps, (low[later] - own) / 4, (own - high[later]) / 4, outlasts]
        self._least_passed = np.minimum.accumulate(np.insert(passed, 0, 5, axis=2), axis=2)

        # Compare each note's articulation with its neighbours'. The pedal ends many notes at once.
        before, after = voice_links(seconds(starts), seconds(releases), pitches)
        offs = seconds(np.array([each.release for each in (*notes, *others)]))
        damped = np.ptp(np.sort(offs).searchsorted(offs[: len(notes), None] + (-0.04, 0.04)), 1)
        gaps = np.diff(onsets, prepend=onsets[0] - beat[0], append=onsets[-1] + beat[-1])
        held = np.log2((releases - starts).clip(min=1) / gaps[chord + 1])
        touch = np.column_stack([held, np.log2(damped), sizes[chord]])
        heights = 45, low[chord], high[chord], pitches[before], pitches[after]
        columns = [touch, local_mean(touch, 4), local_mean(touch, 30), held[before], held[after]]
        columns += [abs(pitches - each) / 4 for each in heights]
        columns += [2 * (releases - first_off[chord]) / beat, 3 * (releases > again - 2)]
        columns += [*np.log2([gaps[chord], gaps[chord + 1]] / beat), 3 * (beat % 9 == 0)]
        self._of_note = np.column_stack([*columns, *(2 * np.isin(starts, g) for g in grids[1:])])
        self._notes = starts, releases, chord, beat, starts[after], starts - starts[before]
        self._continuations = before * _SPAN + starts  # pairs of a note and its successor's start
        self._grids = *grids, np.unique([each.start for each in others])
        self._struck = np.minimum.reduceat(struck, firsts)

    def features(self, rows: Array, columns: Array) -> Array:
        """Return the network's inputs for the candidates `ticks[rows, columns]`, [n, inputs]."""
        starts, releases, chord, beat, successor, last_step = (each[rows] for each in self._notes)
        ends, onsets, seconds = self.ticks[rows, columns], self._grids[0], self._seconds
        lengths, is_onset, closing = ends - starts, np.isin(ends, onsets), onsets.searchsorted(ends)
        passed = (closing - chord - 1).clip(max=_PASSED - 1)
        due = np.where(is_onset, self._struck.take(closing, mode="clip"), ends)
        early, overlap = seconds(np.array([due, self._struck[chord + passed]])) - seconds(releases)
        is_nearest = abs(ends - releases) <= abs(self.ticks[rows] - releases[:, None]).min(axis=1)
        value = [np.log2(lengths / beat), np.log2(seconds(ends) - seconds(starts))]
        value += [2 * (np.log2(lengths / n) % 1 == 0) for n in (3, 4, 9)]  # plain, triplet, dotted
        release = [2 * np.log2((releases - starts).clip(min=1) / lengths), 2 * is_nearest]
        release += [*3 * np.tanh([4 * early, 12 * early, 3 * overlap])]
        release += [2 * (ends - releases) / beat]
        voice = [2 * np.sign(ends - successor), 2 * (lengths == last_step), 3 * (passed == 0)]
        voice += [*np.where(is_onset, self._at_end[:, rows, passed], -3)]
        voice += [2 * np.isin(rows * _SPAN + ends, self._continuations), np.log2(passed + 1)]
        voice += [*self._least_passed[:, rows, passed]]
        crossed = [g.searchsorted(ends) - g.searchsorted(starts, "right") for g in self._grids]
        metre = [*(2 * np.isin(ends, grid) for grid in self._grids), *1.5 * np.log1p(crossed)]
        features = np.column_stack([*value, *release, *voice, *metre, self._of_note[rows]])
        return features.clip(-8, 8).astype(np.float32)


def _grids(onsets: Array, timeline: Timeline, least: int) -> tuple[Array, Array, Array, Array]:
    """Return the ticks of the chords, bar lines, beats and subdivisions of the beats.

    A beat with triplets is not subdivided, and no subdivision is finer than `least` ticks.
    """
    bars = [timeline.bar_at(onsets[0])]
    while bars[-max(_REACH) :][0].start <= onsets[-1]:
        bars.append(timeline.bar_at(bars[-1].end))
    beats = np.hstack([np.arange(bar.start, bar.end, bar.metre.beat_ticks) for bar in bars])
    parts = np.hstack([np.arange(bar.start, bar.end, bar.metre.division_ticks) for bar in bars])
    triplets = beats.searchsorted(onsets[onsets % 3 > 0], "right")
    is_plain = ~np.isin(beats.searchsorted(parts, "right"), triplets) & (parts % least == 0)
    parts = np.union1d(beats, parts[is_plain])
    return onsets, np.array([bar.start for bar in bars]), beats, parts
