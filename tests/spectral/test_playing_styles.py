"""Held notes, moving pitches, fast repeats and the ends of the range."""

import warnings
from functools import partial

import numpy as np
import pytest

import pitchprior
from pitchprior import PitchpriorWarning, transcribe
from playing import (
    REED,
    SAWTOOTH,
    SINE,
    in_a_hall,
    in_turn,
    lenient_f,
    piano,
    scoop,
    speech,
    tone,
    vibrato,
    vowel,
)
from support import RATE, mirrored

pytestmark = pytest.mark.filterwarnings("ignore:.*is tuned")
CASES = (
    *("held-piano", "held-voice", "vibrato-50", "vibrato-75", "scoops", "whistle-in-a-room"),
    *("high-piano", "high-tones", "low-piano", "low-sawtooth", "low-sines", "repeats"),
)


def case(name, random):
    def pitches(low, high, count=8):
        return random.permutation(np.arange(low, high + 1))[:count]

    def steady(partials, **options):
        return partial(tone, partials=partials, **options)

    rate = random.uniform(5, 6.3)
    if name == "whistle-in-a-room":
        samples, notes = in_turn(pitches(78, 88), 0.5, 0.3, steady(SINE, bend=vibrato(0.3, rate)))
        return in_a_hall(samples, random), notes
    return in_turn(
        *{
            "held-piano": (pitches(34, 58, 4), 8, 0.5, partial(piano, random=random)),
            "held-voice": (pitches(40, 64, 6), 4, 0.5, partial(vowel, random=random)),
            "vibrato-50": (pitches(52, 76), 1.2, 0.1, steady(REED, bend=vibrato(0.5, rate))),
            "vibrato-75": (pitches(52, 76), 1.2, 0.1, steady(REED, bend=vibrato(0.75, rate))),
            "scoops": (pitches(50, 74), 0.7, 0.1, steady(REED, bend=scoop(1.5, 0.1))),
            "high-piano": (pitches(93, 105), 0.8, 0.1, partial(piano, random=random, knock=1)),
            "high-tones": (pitches(97, 108), 0.3, 0.05, steady(REED, bend=lambda t: 0.35 + 0 * t)),
            "low-piano": (pitches(21, 40), 0.6, 0, partial(piano, random=random)),
            "low-sawtooth": (pitches(21, 40), 0.6, 0.05, steady(SAWTOOTH)),
            "low-sines": (pitches(26, 40), 0.6, 0.05, steady(SINE)),
            "repeats": (
                pitches(46, 76, 2).repeat(16),
                1 / 12,
                0,
                steady(REED, decay=4, attack=0.003),
            ),
        }[name]
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_playing(name):
    takes = [case(name, np.random.default_rng(seed)) for seed in range(3)]
    assert np.mean([lenient_f(notes, transcribe(x, rate=RATE)) for x, notes in takes]) >= 90


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(CASES) - {"held-voice"}))
def test_each_reported_recording(name):
    path = mirrored(f"../cases/audio/{name}.flac")
    assert lenient_f(pitchprior.read_notes(path.with_suffix(".csv")), transcribe(path)) >= 89


def test_the_reported_vowels_are_not_chopped():
    """The first creaks over four semitones, and two others lie between two keys."""
    path = mirrored("../cases/audio/held-voice.flac")
    sung = pitchprior.read_notes(path.with_suffix(".csv"))[1:]
    found = [note for note in transcribe(path) if note.start > sung[0].start - 0.2]
    assert [note.start for note in found] == pytest.approx([n.start for n in sung], abs=0.15)
    assert [note.pitch for note in found] == pytest.approx([n.pitch for n in sung], abs=1)


def test_legato_steps_are_notes_and_a_swell_is_not():
    def steps(time):
        return np.interp(time, [0.77, 0.83, 1.57, 1.63], [0, 1, 1, 3])

    sound = tone(62, 3.6, bend=steps, attack=0.12)
    sound *= np.interp(np.arange(len(sound)) / RATE, [2, 2.5, 3.1], [1, 0.4, 1.5])
    found = transcribe(np.pad(sound, RATE // 2), rate=RATE)
    assert [note.pitch for note in found] == [62, 63, 65]
    assert [note.start for note in found] == pytest.approx([0.5, 1.3, 2.1], abs=0.05)
    assert found[-1].end == pytest.approx(4.1, abs=0.06)


def test_speech_and_noise_are_not_music():
    random = np.random.default_rng(0)
    for sound in (speech(random), random.standard_normal(4 * RATE)):
        with pytest.warns(PitchpriorWarning, match="may be speech"):
            assert all(note.confidence < 0.8 for note in transcribe(sound, rate=RATE))
    with warnings.catch_warnings(action="error"):
        assert transcribe(case("held-voice", random)[0], rate=RATE, pitch_range=(90, 100)) == []


@pytest.mark.slow
@pytest.mark.parametrize("ornament", [scoop(1.5, 0.2), vibrato(0.6)])
def test_a_singer_calibrates_in_tune_and_keeps_most_notes(ornament):
    takes = [(np.pad(tone(p, 1.2, bend=ornament), 4000), p) for p in range(52, 76, 4)]
    with warnings.catch_warnings(action="error"):
        instrument = pitchprior.calibrate(takes, rate=RATE)
    assert np.abs(instrument.spectral.cents[31:55]).max() < 12
    pitches = [55, 62, 66, 59, 71, 54, *np.random.default_rng(0).integers(53, 73, 30)]
    sound, notes = in_turn(pitches, 0.9, 0.1, partial(tone, bend=ornament))
    assert lenient_f(notes, transcribe(sound, instrument, rate=RATE)) > 90
