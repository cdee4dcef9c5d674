"""The generic instrument's training on a tiny run. FluidSynth and the recordings have stand-ins."""

from pathlib import Path

import numpy as np
import pytest

from pitchprior import Listener, Note, transcribe
from pitchprior.calibration.generic import repertoire, soundfonts
from pitchprior.calibration.generic.build import build, fitted_performances
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.synthesis import pluck, render
from pitchprior.spectral.clip import Clip
from support import RATE, melody, note_f

pytestmark = pytest.mark.slow


def plucked_melody(seed):
    notes = melody(seed, seconds=21)  # two clips, so that each has held-out templates
    return Clip(render(notes, 21, RATE), notes).normalised()


def test_the_networks_learn_from_scratch_to_find_notes(tmp_path):
    build(fitted_performances(plucked_melody, 2), 150, augmented_copies=1).save(tmp_path / "a.json")
    notes, samples = melody(5), render(melody(5), 8, RATE)
    assert note_f(notes, transcribe(samples, tmp_path / "a.json", rate=RATE)) > 80
    events = Listener(RATE, tmp_path / "a.json").push(samples)
    live = [Note(each.time_s, each.heard_s, each.pitch) for each in events if each.event == "on"]
    assert note_f(notes, live) > 80


def test_every_kind_of_performance_sounds_its_labels(monkeypatch):
    def plucked(pitches):
        return {pitch: [pluck(pitch_to_hz(pitch), 1.5, RATE, 6)] for pitch in pitches[::6]}

    monkeypatch.setattr(soundfonts, "sounds_of", lambda _, __, span: plucked(span))
    monkeypatch.setattr(soundfonts, "_render", lambda n, _, __, size: render(n, size / RATE, RATE))
    names = ("upright-piano", "nylon-guitar", "voice", "baritone-saxophone", "soprano-saxophone")
    recorded = dict.fromkeys(names, plucked(range(36, 90)))
    positions = (0, 10, 11, 13, 15, 16, 17, 20, 22, 27, 29, 34, 37, 42, 46)  # one of each kind
    seeds = [seed for seed in range(47) if 7 * seed % 47 in positions]
    clips = [repertoire.performance(seed, [Path("font")], recorded, 3) for seed in seeds]
    assert all(clip.duration == 3 and np.isfinite(clip.samples).all() for clip in clips)
    assert sum(not clip.notes for clip in clips) == 1  # speech or noise
    scores = [note_f(c.notes, transcribe(c.samples, rate=RATE)) for c in clips if c.notes]
    assert np.median(scores) > 70
