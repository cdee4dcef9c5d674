"""The spectral engine's behaviour over time, and its options."""

import numpy as np
import pytest

from pitchprior import Instrument, Note, transcribe
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.synthesis import pluck, render
from pitchprior.learners import fl
from pitchprior.spectral import engine
from support import RATE, melody, note_f


def test_chunks_leave_no_seams(monkeypatch):
    notes = [*melody(0), Note(0.5, 2.4, 40)]
    whole = transcribe(render(notes, 8, RATE), rate=RATE)
    monkeypatch.setattr(engine, "CHUNK_FRAMES", 50)
    chunked = transcribe(render(notes, 8, RATE), rate=RATE)
    assert note_f(whole, chunked) > 98
    (held,), (expected,) = ([n.end for n in each if n.pitch == 40] for each in (chunked, whole))
    assert held == pytest.approx(expected, abs=0.3) and held > 2.2


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*is tuned")
def test_the_last_onset_of_ten_minutes_is_as_exact_as_the_first():
    phrase = render([Note(0.25, 0.55, 69)], 1.0, 22_050, cents=30).astype(np.float32)
    starts = [note.start for note in transcribe(np.tile(phrase, 600), rate=22_050)]
    assert starts == pytest.approx(0.25 + np.arange(600), abs=0.02)


def test_a_long_beating_decay_is_one_note():
    beating = np.pad(pluck(220, 4, RATE) + 0.7 * pluck(220.8, 4, RATE), 3000)
    assert [note.pitch for note in transcribe(beating, rate=RATE)] == [57]


def test_velocity_follows_loudness():
    notes = [Note(i, i + 0.6, 64, velocity) for i, velocity in enumerate([50, 110, 80, 125])]
    found = [note.velocity for note in transcribe(render(notes, 4, RATE), rate=RATE)]
    assert found[0] < found[2] < found[1] < found[3]


def test_sensitivity_and_pitch_range():
    noisy = render(melody(0), 8, RATE) + 0.1 * np.random.default_rng(0).normal(size=8 * RATE)
    few, many = (len(transcribe(noisy, rate=RATE, sensitivity=s)) for s in (0.02, 0.98))
    assert few < many
    assert {n.pitch for n in transcribe(noisy, rate=RATE, pitch_range=(60, 70))} <= set(
        range(60, 71)
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["spectral", "waveform"])
def test_both_engines_read_the_experiments_kernels(name):
    pitches = [55, 60, 64, 67]
    kernels = {p: fl.learn(pluck(pitch_to_hz(p - 0.9), 1, RATE), RATE, p) for p in pitches}
    notes = melody(3, pitches, 5)
    found = transcribe(render(notes, 5, RATE, -90), Instrument(kernels), rate=RATE, engine=name)
    assert note_f(notes, found) > 90
