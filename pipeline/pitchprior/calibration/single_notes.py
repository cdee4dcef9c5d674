"""Finds the single notes in unlabelled audio, and estimates their pitches."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from pitchprior.calibration.series_fit import HZ, note_spectrum
from pitchprior.core.arrays import Array, block_power, decibels, runs
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note, pitch_to_hz
from pitchprior.learners import fl
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.contour import contour_of
from pitchprior.spectral.series import stretched

LEAD_S = 0.1  # of audio before a note's onset
_BLOCK_S = 0.005
_SHORTEST_S, _LONGEST_S = 0.08, 6.0
_RANGE_DB, _NOISE_MARGIN_DB = 50, 8  # a note's level: at most below the peak, at least above noise
_JUMP_DB = 10  # over the last 0.2 s, so that a note may start while another still rings
_FAINTEST_DB = 35  # below the loudest note
_PITCHES = np.arange(18, 111, 0.1)
_HARMONICS = 24
_MIN_SALIENCE = 0.45
_WAVERING = (0.3, 3)  # semitones between the low and the high parts of a vibrato or a scoop
_STRAIGHT_S = 1.5  # later parts are not measured
_KERNEL_S = 2.0


@dataclass(frozen=True, eq=False)
class SingleNote:
    """A pitched sound between two pauses, at RATE."""

    samples: Array  # from LEAD_S before its onset
    straight: Array  # the samples with vibrato and scoop removed, for locating the partials
    start_s: float  # in its file
    salience: Array  # of each of _PITCHES

    @property
    def sounding(self) -> float:
        """The estimated pitch, as a fractional MIDI number at A440."""
        return float(_PITCHES[self.salience.argmax()])

    @property
    def peak(self) -> float:
        """The largest magnitude of its samples."""
        return float(np.abs(self.samples).max())

    def may_be(self, pitch: float) -> bool:
        """Return whether the fractional `pitch` is nearly as salient as the best one."""
        near = np.abs(_PITCHES - pitch) < 0.48
        return bool(self.salience[near].max(initial=0) > 0.7 * self.salience.max())

    def kernel(self, pitch: float, partials: int) -> Kernel:
        """Fit FL's kernel to the note's first 2 s. `pitch` is its approximate pitch at A440."""
        samples = self.samples[: round((LEAD_S + _KERNEL_S) * RATE)].astype(float)
        return fl.learn_finely(samples, RATE, round(pitch), partials=partials)

    def clip(self, pitch: int) -> Clip:
        """Return the note without vibrato or scoop, as a clip labelled with `pitch`."""
        return Clip(self.straight, [Note(LEAD_S, len(self.samples) / RATE, pitch)])


def single_notes(samples: Array) -> list[SingleNote]:
    """Return the pitched sounds between the pauses of mono `samples` at RATE, in order."""
    notes = []
    for start, stop in _segments(samples):
        first = round((start - LEAD_S) * RATE)
        sound = samples[max(first, 0) : round(min(stop, start + _LONGEST_S) * RATE)]
        sound = np.pad(sound, (max(-first, 0), 0))
        salience = _salience(sound)
        straight = _straightened(sound, round(_PITCHES[salience.argmax()]))
        salience = salience if straight is sound else _salience(straight)
        if salience.max() > _MIN_SALIENCE:
            notes.append(SingleNote(sound, straight, start, salience))
    return notes


def _straightened(sound: Array, pitch: int) -> Array:
    """Remove a held note's vibrato or scoop, by resampling it to its median pitch."""
    if len(sound) < (LEAD_S + 0.5) * RATE or not is_sustained(sound[round(LEAD_S * RATE) :]):
        return sound
    note = Note(LEAD_S, min(len(sound) / RATE, _STRAIGHT_S), pitch)
    contour = contour_of(Audio("", RATE).derived([sound]), note)
    low, middle, high = np.percentile(contour.pitches, (5, 50, 95))
    if not _WAVERING[0] < high - low < _WAVERING[1]:
        return sound
    places = np.arange(len(sound))
    bends = np.interp(places / RATE, contour.times, contour.pitches - middle, 0, 0)
    return np.interp(np.interp(places, np.cumsum(2 ** (bends / 12)), places), places, sound)


def is_sustained(take: Array) -> bool:
    """Return whether a note is still loud after 0.5 s, as blown, bowed and sung notes are."""
    step = RATE // 4
    return len(take) > 2 * step and bool(take[2 * step : 3 * step].std() > 0.75 * take[:step].std())


def sampler_sounds(takes: dict[int, list[SingleNote]]) -> dict[int, list[Array]]:
    """Return the takes for a sampler: cut to their onsets, with level differences halved in dB."""
    top = max(note.peak for notes in takes.values() for note in notes)
    return {
        pitch: [note.samples[round(LEAD_S * RATE) :] / (note.peak * top) ** 0.5 for note in notes]
        for pitch, notes in takes.items()
    }


def _segments(samples: Array) -> list[tuple[float, float]]:
    # Differencing takes out rumble, which can be as loud as a piano's top notes.
    """Return the (onset, end) in seconds of each sound, split at pauses and at jumps in level."""
    power = block_power(np.diff(samples.astype(float), prepend=0), round(_BLOCK_S * RATE))
    if not power.any():
        return []
    power /= power.max()
    level = decibels(np.maximum(uniform_filter1d(power, 7), 0))
    floor = min(np.percentile(level, 5) + _NOISE_MARGIN_DB, level.max() - 20)
    threshold = max(floor, level.max() - _RANGE_DB)
    past = np.pad(maximum_filter1d(level, 41, origin=20), (10, 0), constant_values=-200)
    jumps = (level - past[: len(level)] > _JUMP_DB) & (level > threshold)
    segments = []
    for start, stop in runs(maximum_filter1d(level > threshold, 9)):
        edges = [start, *(start + runs(jumps[start:stop])[:, 0]), stop]
        for first, last in pairwise(edges):
            part = level[first:last]
            if (last - first) * _BLOCK_S >= _SHORTEST_S and part.max() > level.max() - _FAINTEST_DB:
                onset = first + np.argmax(power[first:last] > 0.02 * power[first:last][:60].max())
                segments.append((float(onset * _BLOCK_S), float(last * _BLOCK_S)))
    return segments


def _salience(sound: Array) -> Array:
    """Return the score of each of _PITCHES: peaks at its partials, minus peaks between them."""
    spectrum = note_spectrum(Clip(sound, []), Note(LEAD_S, len(sound) / RATE, 0))
    spectrum = spectrum * (HZ + 200) ** 0.3  # or the hammer's knock would outweigh a top note
    spectrum /= spectrum.max() + 1e-12
    cells = np.round(10 * (69 + 12 * np.log2(HZ[1:] / 440))).astype(int).clip(0)
    grid = np.interp(pitch_to_hz(np.arange(cells[-1] + 1) / 10), HZ, spectrum)
    np.maximum.at(grid, cells, spectrum[1:])
    grid = np.append(np.maximum(grid, 0), 0)

    def heights(ratios: Array) -> Array:
        pitches = _PITCHES[:, None, None] + 12 * np.log2(ratios)
        return grid.take(np.round(10 * pitches).astype(int), mode="clip")

    partials = stretched(np.array([0, 5e-5, 1e-4, 2e-4, 4e-4, 1e-3, 3e-3]), _HARMONICS)
    between = (partials + np.pad(partials[:, :-1], ((0, 0), (1, 0)))) / 2
    scores = (heights(partials) - heights(between)) @ np.arange(1, _HARMONICS + 1) ** -0.5
    return scores.max(axis=1)
