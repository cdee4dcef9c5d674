"""The spectral engine's fast paths against plain ones, and its behaviour over time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import Instrument, Listener, Note, transcribe
from pitchprior.calibration.generic.build import FittedPerformance, build
from pitchprior.core import spectral_terms, stft
from pitchprior.core.arrays import product
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.synthesis import pluck, render
from pitchprior.learners import fl
from pitchprior.spectral import bands, engine
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.nmf import GainFit
from pitchprior.spectral.settings import NmfSettings
from support import RATE, melody, note_f


def test_spectrogram_matches_a_dense_one():
    samples = np.random.default_rng(0).normal(size=bands.LONG + 150 * bands.HOP)
    frame = samples[140 * bands.HOP :][: bands.LONG] * stft.hann(bands.LONG)
    expected = np.abs(np.fft.rfft(frame)) * 4 / bands.LONG @ bands.FILTERBANK
    np.testing.assert_allclose(bands.spectrogram(samples).long[140], expected, rtol=1e-3)
    assert len(bands.BAND_HZ) == spectral_terms.BANDS


@given(st.floats(60, 7000))
def test_a_partials_template_is_what_a_frame_sees_of_it(hz):
    seen = bands.spectrogram(np.sin(2 * np.pi * hz * np.arange(bands.LONG) / RATE)).long
    np.testing.assert_allclose(bands.line_spectra(np.array([hz])), seen, atol=0.01)


@given(st.integers(1, 3000), st.sampled_from([64, 256]))
def test_stft_is_inverted_exactly(length, size):
    samples = np.random.default_rng(length).normal(size=(2, length))
    np.testing.assert_allclose(
        stft.synthesise(stft.analyse(samples, size), length), samples, atol=1e-5
    )


@pytest.mark.parametrize("rows", [0, 1, 3, 8, 9])
def test_a_few_frames_are_fitted_as_they_are_among_many(rows):
    spectra = spectral_instrument(None).templates.spectra[1, 25:70]
    data = np.random.default_rng(0).random((20, 45), np.float32) ** 8 @ spectra
    fit = GainFit(spectra, NmfSettings(negligible=0))
    np.testing.assert_allclose(fit(data[:rows]), fit(data)[:rows], atol=1e-4)
    np.testing.assert_allclose(product(data[:rows], spectra.T), data[:rows] @ spectra.T, atol=1e-6)


def test_pruned_over_relaxed_updates_match_plain_ones():
    spectra, random = (
        spectral_instrument(None).templates.spectra[1, 25:70],
        np.random.default_rng(0),
    )
    data = (3 * (random.random((120, 45)) < 0.05) @ spectra + 1e-5).astype(np.float32)
    plain = np.ones((120, 45))
    for _ in range(300):
        plain *= (data / (plain @ spectra)) @ spectra.T
    for updates, tolerance in ((7, 0.12), (61, 0.02)):
        error = np.abs(GainFit(spectra, NmfSettings(updates))(data) - plain)
        assert error.sum() < tolerance * plain.sum()


def test_chunks_leave_no_seams(monkeypatch):
    notes = [*melody(0), Note(0.5, 4.5, 40)]
    whole = transcribe(render(notes, 8, RATE), rate=RATE)
    monkeypatch.setattr(engine, "CHUNK_FRAMES", 50)
    chunked = transcribe(render(notes, 8, RATE), rate=RATE)
    assert note_f(whole, chunked) > 98
    (held,), (expected,) = ([n.end for n in each if n.pitch == 40] for each in (chunked, whole))
    assert held == pytest.approx(expected, abs=0.3) and held > 2.2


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


@pytest.mark.parametrize("name", ["spectral", "waveform"])
def test_both_engines_read_the_experiments_kernels(name):
    pitches = [55, 60, 64, 67]
    kernels = {p: fl.learn(pluck(pitch_to_hz(p - 0.9), 1, RATE), RATE, p) for p in pitches}
    notes = melody(3, pitches, 5)
    found = transcribe(render(notes, 5, RATE, -90), Instrument(kernels), rate=RATE, engine=name)
    assert note_f(notes, found) > 90


def test_a_miniature_generic_instrument_is_built(tmp_path):
    pieces = [melody(seed, seconds=25) for seed in range(2)]
    clips = [Clip(render(notes, 25, RATE), notes).normalised() for notes in pieces]
    build([FittedPerformance.of(clip) for clip in clips], steps=200, augmented_copies=1).save(
        tmp_path / "generic.json"
    )
    found = transcribe(render(melody(5), 8, RATE), tmp_path / "generic.json", rate=RATE)
    assert note_f(melody(5), found) > 80
    events = Listener(RATE, tmp_path / "generic.json").push(render(melody(5), 8, RATE))
    live = [Note(each.time_s, each.heard_s, each.pitch) for each in events if each.event == "on"]
    assert note_f(melody(5), live) > 80
