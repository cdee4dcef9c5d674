"""The waveform engine as pitches are added, on chords mixed from real piano notes."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import ROOT, Figure
from benchmarks.waveform import f_measure, training_seconds
from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.experiment.config import load_config
from pitchprior.experiment.recording import Excerpt, Recording, Truth
from pitchprior.io.audio import RATE, open_audio
from pitchprior.io.names import pitches_in_stem
from pitchprior.pieces.sets import files_of

_PITCH_SETS = ([60, 64], [60, 64, 67], [60, 62, 64, 65, 67, 69], list(range(60, 72)))
_NOTE_S, _CHORDS = 0.9, 16  # a slot lasts a second


def polyphony(_: Namespace) -> Iterator[Figure]:
    cell = load_config(ROOT).for_cell("sig_all", "fl")
    sounds = {
        pitch: _struck(open_audio(path).read())
        for path in files_of(ROOT, "piano-notes", "calibration")
        for pitch in pitches_in_stem(path.stem).intersection(_PITCH_SETS[-1])
    }
    for pitches in _PITCH_SETS:
        recording, truth = _mix(sounds, pitches)
        count, duration = len(pitches), len(recording.samples) / RATE
        speed = duration / training_seconds(cell, recording, repeats=3)
        yield Figure(f"pitches_{count}_real_time", f"{count} pitches", speed, "times real time")
        score = f_measure(cell, recording, truth)
        yield Figure(f"pitches_{count}_f", f"F with {count} pitches", score, "%")


def _struck(samples: Array) -> Array:
    start = int(np.argmax(np.abs(samples) > 0.05 * np.abs(samples).max()))
    sound = samples[start : start + round(_NOTE_S * RATE)]
    return sound * np.minimum(1, np.arange(len(sound))[::-1] / (0.005 * RATE))


def _mix(sounds: dict[int, Array], pitches: list[int]) -> tuple[Recording, Truth]:
    """Each pitch alone, then chords of two to six of them, each note up to 6 dB softer."""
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
    tests = {"whole": Excerpt(pitches, [[0, len(slots)]])}
    return Recording("chords", "", False, samples, notes[: len(pitches)], tests), Truth(notes, {})
