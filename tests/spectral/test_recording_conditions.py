"""Halls, phones, metronomes, overdrive and singers. They share no code with the training."""

from functools import partial

import numpy as np
import pytest
from scipy.signal import butter, fftconvolve, sosfilt

import pitchprior
from pitchprior import Listener, Note, transcribe
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.reverberation import steepest_decays
from playing import REED, SAWTOOTH, in_turn, lenient_f, piano, tone, vowel
from support import RATE, melody, mirrored, note_f

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*is tuned")]


def scores(notes, samples):
    found = pitchprior.score(notes, transcribe(samples, rate=RATE))
    return found["note_f_measure"], found["frame_f_measure"]


def on_a_piano(notes, random):
    samples = np.zeros(round((max(note.end for note in notes) + 1) * RATE))
    for note in notes:
        sound = (note.velocity / 100) ** 2 * piano(note.pitch, note.end - note.start + 0.25, random)
        sound *= np.exp(-np.maximum(np.arange(len(sound)) / RATE - note.end + note.start, 0) / 0.02)
        samples[round(note.start * RATE) :][: len(sound)] += sound
    return samples


def reverberated(samples, seconds, random):
    """With as much reverberation as direct sound."""
    tail = random.standard_normal(3 * RATE) * 10 ** (-3 * np.arange(3 * RATE) / RATE / seconds)
    return samples + fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]


def a_line(random, count=40):
    pitches = 74 + np.cumsum(random.choice([-4, -2, -1, 1, 2, 4], count)) % 14
    return in_turn(pitches, 0.25, 0, partial(tone, partials=REED, attack=0.03))


def test_a_longer_reverberation_is_measured_as_slower_decays():
    random = np.random.default_rng(0)
    dry, _ = a_line(random)
    rooms = [dry, *(reverberated(dry, seconds, random) for seconds in (0.6, 2.4))]
    spectrograms = [spectrogram_of(Clip(x, []).normalised().samples).long for x in rooms]
    decays = [steepest_decays([long]) for long in spectrograms]
    assert (np.diff(decays, axis=0) < -0.2).all()


@pytest.mark.parametrize("seed", range(2))
def test_a_line_in_a_hall_ends_each_note_at_the_next(seed):
    random = np.random.default_rng(seed)
    samples, notes = a_line(random)
    found = transcribe(reverberated(samples, 2, random), rate=RATE)
    assert note_f(notes, found) > 90 and pitchprior.score(notes, found)["frame_f_measure"] > 85


def test_an_arpeggio_under_the_pedal_is_not_cut_into_a_line():
    chords = [(45, 52, 61, 64), (50, 57, 65, 69), (43, 50, 59, 62), (48, 55, 64, 67)] * 2
    notes = [
        Note(0.3 + 1.6 * bar + 0.35 * beat, 1.85 + 1.6 * bar, pitch, 90)
        for bar, chord in enumerate(chords)
        for beat, pitch in enumerate(chord)
    ]
    assert min(scores(notes, on_a_piano(notes, np.random.default_rng(0)))) > 85


def test_a_piano_in_a_hall():
    random, notes = np.random.default_rng(0), melody(1, seconds=15)
    note, frame = scores(notes, reverberated(on_a_piano(notes, random), 2, random))
    assert note > 90 and frame > 70


def test_a_piano_through_a_small_microphone_with_automatic_gain():
    notes = melody(2, range(44, 80), 15)
    samples = on_a_piano(notes, np.random.default_rng(0))
    samples = sosfilt(butter(4, (300, 3600), "band", fs=RATE, output="sos"), samples)
    level = np.sqrt(np.abs(fftconvolve(samples**2, np.hanning(RATE // 4), "same")))
    note, frame = scores(notes, samples / (level + 0.03 * level.max()))
    assert note > 90 and frame > 75


@pytest.mark.parametrize("hz", [880, 1320])
def test_a_metronomes_beeps_are_not_notes(hz):
    notes = melody(3, seconds=15)
    samples = on_a_piano(notes, np.random.default_rng(0))
    time = np.arange(len(samples)) / RATE
    samples += 2 * samples.std() * np.sin(2 * np.pi * hz * time) * ((time + 0.3) % 0.62 < 0.04)
    starts = [each for each in Listener(RATE).push(samples) if each.event == "on"]
    assert note_f(notes, transcribe(samples, rate=RATE)) > 95
    assert note_f(notes, [Note(each.time_s, each.heard_s, each.pitch) for each in starts]) > 90


def test_power_chords_through_an_overdrive():
    def chord(root, seconds):
        strings = [tone(root + x, seconds, SAWTOOTH**1.5, decay=1) for x in (0, 7, 12)]
        return np.tanh(3 * sum(strings))

    samples, roots = in_turn([43, 46, 48, 45, 50, 52, 47, 41] * 2, 0.5, 0.1, chord)
    notes = [Note(n.start, n.end, n.pitch + step) for n in roots for step in (0, 7, 12)]
    assert min(scores(notes, samples)) > 75


def test_a_sung_note_is_named_by_where_it_settles():
    """It slides up from the key below for a third of its length."""

    def sung(pitch, seconds):
        return tone(pitch, seconds, bend=lambda t: np.interp(t, [0.2, 0.35], [-0.7, 0.1]))

    samples, notes = in_turn([55, 59, 62, 57, 60, 64, 53, 58], 0.9, 0.15, sung)
    found = transcribe(samples, rate=RATE)
    at_the_end = [[n.pitch for n in found if n.start < note.end - 0.2 < n.end] for note in notes]
    assert sum(heard == [note.pitch] for heard, note in zip(at_the_end, notes)) >= len(notes) - 1


def test_syllables_on_one_pitch_are_notes_of_their_own():
    """A hummed consonant of 80 ms leads into each vowel, and the voice never stops."""
    voice = np.pad(vowel(55, 4.8, np.random.default_rng(0)), RATE // 2)
    hum = 0.5 * sosfilt(butter(2, 400, fs=RATE, output="sos"), voice)
    closed = np.interp(
        (np.arange(len(voice)) / RATE - 0.5) % 0.6, [0, 0.02, 0.07, 0.09], [0, 1, 1, 0]
    )
    notes = [Note(0.58 + 0.6 * index, 1.1 + 0.6 * index, 55) for index in range(8)]
    assert scores(notes, voice + closed * (hum - voice))[0] > 80


def test_velocity_follows_the_touch_across_the_keyboard():
    random = np.random.default_rng(0)
    notes = [
        Note(0.3 + 0.3 * i, 0.55 + 0.3 * i, int(random.integers(45, 80)), int(velocity))
        for i, velocity in enumerate(random.uniform(45, 115, 60))
    ]
    found = transcribe(on_a_piano(notes, random), rate=RATE)
    assert pitchprior.score(notes, found)["velocity_correlation"] > 0.85


@pytest.mark.parametrize(
    ("name", "note_floor", "frame_floor"),
    [
        ("hall", 92, 66),
        ("phone", 75, 50),
        ("metronome", 96, 84),
        ("power-chords", 80, 75),
        ("soft-after-loud", 94, 85),
    ],
)
def test_each_reported_recording(name, note_floor, frame_floor):
    path = mirrored(f"../cases/rooms/{name}.flac")
    found = pitchprior.score(path.with_suffix(".csv"), transcribe(path))
    assert found["note_f_measure"] >= note_floor and found["frame_f_measure"] >= frame_floor


@pytest.mark.parametrize(
    ("name", "floor"),
    [
        *((f"held/{name}", 90) for name in ("violins", "double-bass", "trombone")),
        *(("ensembles/choir", 79), ("ensembles/organ", 77)),
    ],
)
def test_held_notes_choirs_and_organs(name, floor):
    path = mirrored(f"../cases/{name}.flac")
    assert lenient_f(pitchprior.read_notes(path.with_suffix(".csv")), transcribe(path)) >= floor


@pytest.mark.filterwarnings("ignore:.*drifts")
@pytest.mark.parametrize(("name", "floor"), [("band", 82), ("drift", 78)])
def test_each_reported_mix(name, floor):
    path = mirrored(f"../cases/mixes/{name}.flac")
    assert pitchprior.score(path.with_suffix(".csv"), transcribe(path))["note_f_measure"] >= floor


def test_a_spoken_introduction_is_not_notes():
    path = mirrored("../cases/mixes/talk.flac")
    played, found = pitchprior.read_notes(path.with_suffix(".csv")), transcribe(path)
    assert sum(note.start < played[0].start - 0.1 for note in found) <= 2
    assert note_f(played, found) > 90
