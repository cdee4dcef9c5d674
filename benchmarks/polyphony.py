"""Benchmark the waveform engine as pitches are added, on chords mixed from real piano notes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cells import Trial
from benchmarks.measure import Measurement, median_seconds
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Dataset, Sound
from pitchprior.experiment.data.isolation import isolated_sounds, self_contained
from pitchprior.experiment.data.truth import Truth

_PITCH_SETS = ([60, 64], [60, 64, 67], [60, 62, 64, 65, 67, 69], list(range(60, 72)))
_NOTE_S, _CHORDS = 0.9, 16  # each note or chord gets a slot of one second


def polyphony() -> Iterator[Measurement]:
    """Measure the speed and the frame F-measure for 2 to 12 pitches."""
    sounds = Trial.of("data=piano-notes", "model=spectral").dataset.isolated
    for pitches in _PITCH_SETS:
        dataset, truth = _mix({pitch: _damped(sounds[pitch]) for pitch in pitches}, pitches)
        trial = replace(Trial.of("model=sig_all"), dataset=dataset, truth=truth)
        count, duration = len(pitches), len(dataset.recordings[0].samples) / RATE
        speed = duration / median_seconds(trial.estimates, repeats=3)
        key, label = f"pitches_{count}", f"of SIG with {count} pitches"
        yield Measurement(f"{key}_real_time", f"Speed {label}", speed, "times real time")
        yield Measurement(f"{key}_f", f"Frame F {label}", trial.metrics["f_measure"], "%")


def _damped(samples: Array) -> Array:
    sound = samples[: round(_NOTE_S * RATE)]
    return sound * np.minimum(1, np.arange(len(sound))[::-1] / (0.005 * RATE))


def _mix(sounds: dict[int, Array], pitches: list[int]) -> tuple[Dataset, Truth]:
    """Mix each pitch alone, then chords of two to six pitches with notes up to 6 dB softer."""
    random = np.random.default_rng(0)
    sizes = random.integers(2, min(len(pitches), 6), _CHORDS, endpoint=True)
    slots = [[p] for p in pitches] + [random.choice(pitches, n, False).tolist() for n in sizes]
    samples, notes = np.zeros(len(slots) * RATE), []
    for second, chord in enumerate(slots):
        for pitch in chord:
            gain = random.uniform(0.5, 1) if len(chord) > 1 else 1
            start = round((second + 0.05) * RATE)
            samples[start : start + len(sounds[pitch])] += gain * sounds[pitch]
            notes.append(Note(second + 0.05, second + 0.05 + _NOTE_S, pitch))
    recordings = [self_contained(Sound("chords", samples), notes, "chords")]
    return Dataset("chords", "", recordings, [], isolated_sounds(recordings, [])), Truth([notes])
