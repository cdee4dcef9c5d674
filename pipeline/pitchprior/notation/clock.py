"""Convert a performance's seconds to ticks, removing its timing jitter, pauses and swing."""

import numpy as np
from scipy.ndimage import median_filter

from pitchprior.core.arrays import Array
from pitchprior.notation.metre import QUARTER
from pitchprior.notation.timeline import Timeline

_STEADYING_S = 0.02  # the furthest that smoothing may move a beat
_USUAL_BEATS = 9  # the usual beat length is the median over this many beats
_STRETCHED, _FERMATA = 1.3, 1.7  # multiples of the usual beat length
_ONE_GAP = 0.55  # the share of a stretched beat that must be a single gap between onsets
_GRIDS, _ON_GRID = (3, 4), 0.3  # the quantisation steps and their tolerance, in ticks
_QUANTISED = 0.95  # the share of the onsets that must lie on those grids
_SWING_RANGE, _SWING_SCATTER = (0.58, 0.715), 0.09  # fractions of a beat
_FEWEST_SWUNG, _MOSTLY_SWUNG = 6, 0.7  # a count of offbeat onsets, and a share of them


def is_quantised(ticks: Array, resolution: float = 0.0) -> bool:
    """Return whether the onsets at `ticks` lie on a grid of 64th notes or 32nd-note triplets.

    `resolution` is the step, in ticks, to which the MIDI file rounded them.
    """
    ticks = np.unique(ticks.round(3))
    errors = np.min([np.abs(ticks - grid * np.round(ticks / grid)) for grid in _GRIDS], axis=0)
    on_grid = errors <= max(_ON_GRID / 2, min(resolution / 2, _ON_GRID))
    return bool(len(ticks) > 3 and on_grid.mean() >= _QUANTISED)


def swing_of(phases: Array, most_triplets: float) -> float | None:
    """Return the phase of the swung eighth note within the beat, or None if there is no swing.

    `phases` are the onsets as fractions of their beats. `most_triplets` is the largest number of
    onsets at a third of the beat, per swung onset, that still counts as swing.
    """
    offbeats = phases[(phases > 0.42) & (phases < 0.85)]
    if len(offbeats) < _FEWEST_SWUNG:
        return None
    late = float(np.median(offbeats))
    is_steady = np.mean(np.abs(offbeats - late) < _SWING_SCATTER) >= _MOSTLY_SWUNG
    early = np.count_nonzero((phases > 0.2) & (phases <= 0.42))
    is_swung = _SWING_RANGE[0] < late < _SWING_RANGE[1] and early <= most_triplets * len(offbeats)
    return late if is_swung and is_steady else None


class PerformanceClock:
    """The map from seconds to ticks for a performance, given its chords' onsets in seconds.

    Attributes:
        is_exact: whether the onsets are quantised.
        fermatas: a tick within each note or rest that gets a fermata.
        swings: whether the eighth notes are swung.
    """

    def __init__(self, timeline: Timeline, onsets: Array, is_exact: bool) -> None:
        self.timeline, self.is_exact = timeline, is_exact
        self.fermatas: list[float] = []
        self._ticks, self._times = (each.copy() for each in timeline.anchors)
        if not is_exact:
            # A beat has the jitter of its chord, so move it toward the midpoint of its neighbours.
            ticks, times = timeline.ticks, timeline.times
            before, after = np.diff(ticks)[:-1], np.diff(ticks)[1:]
            between = (after * times[:-2] + before * times[2:]) / (before + after)
            reach = np.minimum(_STEADYING_S, np.diff(times).min() / 4)
            self._times[2:-2] += np.clip((between - times[1:-1]) / 2, -reach, reach)
            self._hold_pauses(onsets)
        self.swings = self._straighten(onsets)

    def ticks_at(self, seconds: Array) -> Array:
        """Convert times in seconds to fractional ticks."""
        return np.interp(seconds, self._times, self._ticks)

    def pace_at(self, ticks: Array) -> Array:
        """Return the local median duration of one tick, in seconds, at each of `ticks`."""
        return np.interp(ticks, self.timeline.ticks[:-1], self._usual_paces())

    def _usual_paces(self) -> Array:
        paces = np.diff(self.timeline.times) / np.diff(self.timeline.ticks)
        return median_filter(paces, _USUAL_BEATS, mode="mirror")

    def _hold_pauses(self, onsets: Array) -> None:
        """Where a single gap stretches a beat, keep the usual tempo before and after the gap."""
        ticks, times, paces = self._ticks[1:-1], self._times[1:-1], self._usual_paces()
        stretches, added = np.diff(times) / (paces * np.diff(ticks)), []
        for beat in np.flatnonzero(stretches > _STRETCHED):
            span = times[beat : beat + 2]
            edges = np.r_[span[0], onsets[slice(*np.searchsorted(onsets, span))], span[1]]
            gap = int(np.diff(edges).argmax())
            held, resumed = edges[gap : gap + 2]
            first, last = ticks[beat : beat + 2] + (edges[gap : gap + 2] - span) / paces[beat]
            if resumed - held > _ONE_GAP * np.ptp(span) and first + 3 < last:
                added += [(first, held), (last, resumed)]
                if stretches[beat] > _FERMATA:
                    self.fermatas.append((first + last) / 2)
        self._add(added)

    def _straighten(self, onsets: Array) -> bool:
        """Map each swung eighth note to the middle of its beat. Return whether the piece swings."""
        ticks = self.ticks_at(onsets)
        beats = [self.timeline.beat_at(tick) for tick in ticks.tolist()]
        starts, lengths = np.array([(beat.start, len(beat)) for beat in beats]).T
        phases = np.where(lengths == QUARTER, (ticks - starts) / lengths, 0)
        if (late := swing_of(phases, 0.1 if self.is_exact else 0.3)) is None:
            return False
        is_swung = np.abs(phases - late) < 1.6 * _SWING_SCATTER
        is_other = (phases > 0.18) & (phases < 0.88) & ~is_swung
        swung = np.setdiff1d(starts[is_swung], starts[is_other])
        seconds = np.interp(swung + late * QUARTER, self._ticks, self._times)
        first, stop = np.searchsorted(self._ticks, [swung + 1, swung + QUARTER])
        is_plain = first == stop  # the beat holds no pause
        self._add(list(zip(swung[is_plain] + QUARTER / 2, seconds[is_plain])))
        return True

    def _add(self, anchors: list[tuple[float, float]]) -> None:
        self._ticks, self._times = np.unique([*zip(self._ticks, self._times), *anchors], axis=0).T
