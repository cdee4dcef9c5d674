"""A tuning that drifts, as a choir's or a tape's does."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from pitchprior import Note, PitchpriorWarning, transcribe
from pitchprior.core.synthesis import render
from pitchprior.io.audio import open_audio
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.recording import NormalisedRecording
from support import RATE, melody, note_f


def on_a_slipping_tape(notes, seconds, cents):
    """The speed changes evenly, and ends `cents` from where it began."""
    times = np.arange(seconds * RATE) / RATE
    played = np.cumsum(2 ** (cents * times / seconds / 1200)) / RATE
    samples = CubicSpline(times, render(notes, seconds, RATE))(played[played < times[-1]])
    return samples, [Note(*np.interp([n.start, n.end], played, times), n.pitch) for n in notes]


@pytest.mark.parametrize("cents", [-140, 80])
def test_a_drifting_note_keeps_its_time_and_the_name_that_it_had_at_the_start(cents):
    samples, notes = on_a_slipping_tape(melody(0, seconds=18), 20, cents)
    with pytest.warns(PitchpriorWarning, match=f"drifts by [{'+' if cents > 0 else '-'}]"):
        assert note_f(notes, transcribe(samples, rate=RATE)) > 92


@pytest.mark.parametrize("seed", range(3))
def test_a_steady_tuning_is_not_followed(seed):
    samples = render(melody(seed, seconds=20), 20, RATE, cents=15)
    tuning = NormalisedRecording(open_audio(samples, RATE), spectral_instrument(None)).tuning
    assert not tuning.drift and tuning.cents[0] == pytest.approx(15, abs=5)


def test_frames_and_seconds_are_inverses_under_a_drift():
    samples, _ = on_a_slipping_tape(melody(1, seconds=18), 20, -90)
    recording = NormalisedRecording(open_audio(samples, RATE), spectral_instrument(None))
    seconds = np.linspace(-1, 21, 50)
    assert recording.tuning.drift == pytest.approx(-90, abs=20)
    assert recording.seconds(recording.frame(seconds)) == pytest.approx(seconds)
