"""Track music that was played to a click, whose beats are a rigid grid at one tempo.

A path from chord to chord drifts off the beat in syncopated music, but a grid cannot.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len, rfft
from scipy.ndimage import gaussian_filter1d

from pitchprior.core.arrays import Array
from pitchprior.notation.chords import ACCENT_CUES, ChordSequence
from pitchprior.notation.metre import Beats
from pitchprior.notation.tracking.downbeats import DownbeatCues
from pitchprior.notation.tracking.readings import coincide

GRID_CUES = (
    *("slowness", "slowness_squared", "density", "density_squared", "coherence"),
    *("on_beat", "on_half", "on_quarter", "on_three_quarters", "on_third", "on_two_thirds"),
    *("beats_struck", "accent", "depth", "gap_before", "opens_on_beat"),
    *("bar_repeats", "two_beats", "three_beats", "downbeat_strength", "opens_bar"),
)
_PHASES = np.array([0, 1 / 2, 1 / 4, 3 / 4, 1 / 3, 2 / 3])
_OWN_CUES = [ACCENT_CUES.index(name) for name in ("depth", "gap_before")]
_RATE_HZ, _PADDING = 100, 16  # the onset train's rate, and zero-padding to resolve its harmonics
_HARMONICS = np.arange(1, 5)
_BAND = 1.19  # a period is sought within this ratio of each candidate
_TIMING_S = 0.035
_COHERENT, _BEYOND_CHANCE = 0.2, 14  # the least coherence, and the least coherence times chords
_RIGID, _WEAKEST_THIRD, _PASSAGE_CHORDS = 0.85, 0.2, 25
_FOLLOWING_S = 3.0  # the time scale on which the grid follows the player's timing


@dataclass(frozen=True, eq=False)
class ClickGrid:
    """Beats of one `period` in seconds, in bars of `length` beats, with their GRID_CUES."""

    beats: Beats
    period: float
    length: int
    cues: Array


def grids_of(
    chords: ChordSequence,
    accents: Array,
    periods: Sequence[float] | Array,
    bar_lengths: Sequence[int],
    downbeat_weights: Array,
) -> list[ClickGrid]:
    """Return every grid near one of `periods` that the chords follow throughout. Often none does.

    `accents` measure how much each chord sounds like a beat.
    """
    times, grids = chords.times, []
    for period, coherence in _coherent_periods(times, periods):
        slowness = np.log(period / 0.6)
        density = np.log(len(times) * period / np.ptp(times) / 2)
        repeats = {n: _repeats(times, n * period) for n in bar_lengths}
        for beat_times in _phases_of(times, period):
            offsets = ((times - beat_times[0]) / period - _PHASES[:, None] + 0.5) % 1 - 0.5
            near = np.exp(-0.5 * (offsets * period / _TIMING_S) ** 2)  # [phases, chords]
            stresses = near[0] @ np.c_[accents, chords.cues[:, _OWN_CUES]] / len(times)
            shared = [
                *(slowness, slowness**2, density, density**2, coherence, *3 * near.mean(axis=1)),
                *(3 * near[0].sum() / len(beat_times), *3 * stresses, near[0, 0]),
            ]
            strengths = DownbeatCues(chords, beat_times).at(beat_times) @ downbeat_weights
            opening = np.abs(beat_times - times[0]).argmin()
            for length in bar_lengths:
                for first in range(min(length, len(beat_times))):
                    places = (np.arange(len(beat_times)) - first) % length + 1
                    strength = strengths[first::length].mean() - strengths.mean()
                    own = [repeats[length], length == 2, length == 3, strength]
                    cues = np.array([*shared, *own, near[0, 0] * (places[opening] == 1)])
                    grids.append(ClickGrid(Beats(beat_times, places), period, length, cues))
    return grids


def following(grid: ClickGrid, times: Array) -> Beats:
    """Shift each of the grid's beats by how early or late the nearby chords at `times` are."""
    counts = (times - grid.beats.times[0]) / grid.period
    beats = np.clip(np.round(counts).astype(int), 0, len(grid.beats.times) - 1)

    def moved(parts: int) -> Array:
        turns = np.zeros(len(grid.beats.times), complex)
        np.add.at(turns, beats, np.exp(2j * np.pi * parts * counts))
        around = gaussian_filter1d(turns + 0.1, _FOLLOWING_S / grid.period)
        lateness = np.unwrap(np.angle(around)) / (2 * np.pi)  # in subdivisions of a beat
        return grid.beats.times + grid.period * (lateness - np.round(np.median(lateness))) / parts

    def fit(beat_times: Array) -> float:
        phases = np.interp(times, beat_times, np.arange(len(beat_times)))
        return float(np.cos(2 * np.pi * np.outer(phases, _HARMONICS)).sum())

    def keeps_phase(beat_times: Array) -> bool:
        """Reject a low harmonic that syncopation has drawn to the offbeats. The highest passes."""
        return abs(np.median(beat_times - grid.beats.times)) < grid.period / 4

    best = max(filter(keeps_phase, map(moved, _HARMONICS)), key=fit)
    return Beats(best.clip(0), grid.beats.places)


def _coherent_periods(times: Array, near: Sequence[float] | Array) -> Iterator[tuple[float, float]]:
    """Yield the best period around each of `near`, and its coherence, if the chords follow it."""
    train = np.bincount(np.round((times - times[0]) * _RATE_HZ).astype(int)).astype(np.float32)
    size = next_fast_len(_PADDING * len(train))
    power = np.abs(rfft(train, size) / len(times)) ** 2
    for centre in near:
        slowest, fastest = size / _RATE_HZ / centre / _BAND, size / _RATE_HZ / centre * _BAND
        bins = np.arange(int(slowest), int(fastest) + 1)
        period = size / _RATE_HZ / bins[power[bins[:, None] * _HARMONICS].sum(axis=1).argmax()]
        turns = np.exp(2j * np.pi * np.outer(times, _HARMONICS) / period)
        coherence = _coherence(turns)
        is_real = coherence > max(_COHERENT, _BEYOND_CHANCE / len(times))
        if is_real and np.ptp(times) > 4 * period and _is_rigid(turns):
            yield float(period), coherence


def _coherence(turns: Array) -> float:
    """Return the power of the mean of the phasors `turns` [chords, harmonics], minus chance."""
    return float(np.sum(np.abs(turns.mean(axis=0)) ** 2) - len(_HARMONICS) / len(turns))


def _is_rigid(turns: Array) -> bool:
    """Return whether the piece is as coherent as its passages, and coherent in every third.

    A drifting tempo fails the first test. A tempo that matches only for a while fails the second.
    """
    passages = np.array_split(turns, max(len(turns) // _PASSAGE_CHORDS, 3))
    whole, usual = _coherence(turns), float(np.mean([_coherence(each) for each in passages]))
    weakest = min(map(_coherence, np.array_split(turns, 3)))
    return whole > _RIGID * usual and weakest > _WEAKEST_THIRD * whole


def _phases_of(times: Array, period: float) -> Iterator[Array]:
    """Yield the beat times of a grid through each of the four commonest phases of `times`."""
    bins = 96
    counts = np.bincount((times / period % 1 * bins).astype(int) % bins, minlength=bins)
    density = gaussian_filter1d(counts.astype(float), bins * 0.025 / period, mode="wrap")
    peaks = np.flatnonzero((density >= np.roll(density, 1)) & (density > np.roll(density, -1)))
    for peak in peaks[np.argsort(-density[peaks])[:4]]:
        phase = (peak + 0.5) / bins
        first, last = (times[[0, -1]] + (-2 * _TIMING_S, 2 * _TIMING_S)) / period - phase
        yield period * (phase + np.arange(np.ceil(first), np.floor(last) + 1))


def _repeats(times: Array, bar_s: float) -> float:
    """Measure how often a chord is followed by another exactly one or two bars later."""
    ahead = np.r_[times + bar_s, times + 2 * bar_s]
    ahead = ahead[ahead < times[-1]]
    return 5 * float(coincide(ahead, times).sum() / max(len(ahead), 1))
