"""A tiny training run of the generic instrument, with stand-ins for programs and recordings."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
import yaml

from pitchprior import Listener, Note, PitchpriorError, transcribe
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.synthesis import pluck, render
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import GENERIC_FILE
from pitchprior.spectral.second_look import SECOND_LOOK_FILE, packaged_network
from pitchprior.training.generic import repertoire, soundfonts
from pitchprior.training.generic.build import build_onsets, with_ends
from pitchprior.training.generic.performances import (
    FittedPerformance,
    render_performances,
    stored_performances,
)
from pitchprior.training.generic.performers import vocal
from pitchprior.training.second_look import train_second_look
from support import RATE, ROOT, melody, note_f

pytestmark = pytest.mark.slow


def plucked_melody(seed):
    notes = melody(seed, seconds=21)  # two clips, so that each has held-out templates
    return Clip(render(notes, 21, RATE), notes).normalised()


def test_the_networks_learn_from_scratch_to_find_notes(tmp_path):
    render_performances(plucked_melody, 4, tmp_path)
    stored = stored_performances(tmp_path, 4)
    with_ends(build_onsets(stored, 150, augmented_copies=1), stored, 300).save(tmp_path / "a.json")
    notes, samples = melody(5), render(melody(5), 8, RATE)
    assert note_f(notes, transcribe(samples, tmp_path / "a.json", rate=RATE)) > 80
    events = Listener(RATE, tmp_path / "a.json").push(samples)
    live = [Note(each.time_s, each.heard_s, each.pitch) for each in events if each.event == "on"]
    assert note_f(notes, live) > 80


def test_the_second_look_is_learnt_from_stored_performances(tmp_path):
    render_performances(plucked_melody, 2, tmp_path)
    trained = train_second_look(stored_performances(tmp_path, 2), 100, 0).layers
    assert [layer.shape for layer in trained] == [x.shape for x in packaged_network().layers]
    assert all(np.isfinite(layer).all() for layer in trained)


def test_a_performance_is_stored_whole(tmp_path):
    fitted = FittedPerformance.of(plucked_melody(0))
    fitted.save(tmp_path / "a.npz")
    loaded = FittedPerformance.load(tmp_path / "a.npz")
    assert loaded.whole.notes == fitted.whole.notes and len(loaded.held_out) == 2
    np.testing.assert_allclose(loaded.whole.samples, fitted.whole.samples, atol=1e-3)
    np.testing.assert_array_equal(loaded.held_out[1].spectra, fitted.held_out[1].spectra)
    with pytest.raises(PitchpriorError, match=r"00000\.npz: .*make generic"):
        stored_performances(tmp_path, 1)


@pytest.mark.parametrize(
    ("stage", "file"), [("generic", GENERIC_FILE), ("second_look", SECOND_LOOK_FILE)]
)
def test_the_packaged_weights_are_those_that_the_stage_built(stage, file):
    (built,) = yaml.safe_load((ROOT / "stages/dvc.lock").read_text())["stages"][stage]["outs"]
    assert hashlib.md5(file.read_bytes()).hexdigest() == built["md5"]


def test_every_kind_of_performance_sounds_its_labels(monkeypatch):
    def plucked(pitches):
        return {pitch: [pluck(pitch_to_hz(pitch), 1.5, RATE, 6)] for pitch in pitches[::6]}

    monkeypatch.setattr(soundfonts, "sounds_of", lambda _, __, span, *___: plucked(span))
    monkeypatch.setattr(soundfonts, "_render", lambda n, _, __, size: render(n, size / RATE, RATE))
    monkeypatch.setattr(vocal, "speech", lambda r, seconds: r.normal(size=round(seconds * RATE)))
    click = np.hanning(200) * (-1) ** np.arange(200)
    monkeypatch.setattr(soundfonts, "drum_kit", lambda *_: dict.fromkeys(range(128), click))
    names = ("upright-piano", "nylon-guitar", "voice", "baritone-saxophone", "soprano-saxophone")
    recorded = dict.fromkeys((*names, "erhu", "violins", "accordion"), plucked(range(36, 90)))
    sources = repertoire.SoundSources(
        [Path("font")], recorded, plucked_melody(0), [plucked_melody(1)]
    )
    seeds = range(0, 110, 3)
    clips = [repertoire.performance(seed, sources, 3) for seed in seeds]
    assert all(clip.duration == 3 and np.isfinite(clip.samples).all() for clip in clips)
    assert sum(not clip.notes for clip in clips) <= 3  # speech, noise or a creak
    labels = [[note for note in clip.notes if note.start >= 0] for clip in clips]
    scores = [note_f(x, transcribe(c.samples, rate=RATE)) for c, x in zip(clips, labels) if x]
    assert np.median(scores) > 70
