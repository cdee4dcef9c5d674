"""Held notes, moving pitches, fast repeats and the ends of the range."""

import warnings
from functools import partial
from itertools import pairwise

import mido
import numpy as np
import pytest
import soundfile

import pitchprior
from pitchprior import Contour, Note, PitchpriorError, PitchpriorWarning, transcribe
from pitchprior.io.midi_writer import write_midi
from pitchprior.transcription.selection import selected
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


CASES = (
    *("held-piano", "held-voice", "vibrato-50", "vibrato-75", "scoops", "whistle-in-a-room"),
    *("high-piano", "high-tones", "low-piano", "low-sawtooth", "low-sines", "repeats"),
)


@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_playing(name):
    takes = [case(name, np.random.default_rng(seed)) for seed in range(3)]
    assert np.mean([lenient_f(notes, transcribe(x, rate=RATE)) for x, notes in takes]) >= 90


@pytest.mark.parametrize("name", sorted(set(CASES) - {"held-voice"}))
def test_each_reported_recording(name):
    path = mirrored(f"../cases/audio/{name}.flac")
    assert lenient_f(pitchprior.read_notes(path.with_suffix(".csv")), transcribe(path)) >= 90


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


def duet():
    return np.pad(tone(57, 1.5, bend=vibrato(0.5)) + tone(68, 1.5, bend=lambda t: 0.2 * t), 8000)


def test_contours_follow_each_of_two_notes():
    low, high = pitchprior.pitch_contours(duet(), [Note(0.5, 2, 57), Note(0.5, 2, 68)], rate=RATE)
    assert np.abs(low.pitches - 57 - vibrato(0.5)(low.times - 0.5)).mean() < 0.07
    assert np.abs(high.pitches - 68 - 0.2 * (high.times - 0.5)).mean() < 0.05


def played_back(path):
    """For each note of a MIDI file, the times and the pitches that a synthesiser would play."""
    time, bends, sounding, curves = 0, {}, {}, []
    for message in mido.MidiFile(path):
        time += message.time
        if message.type == "pitchwheel":
            bends[message.channel] = message.pitch / 4096
        elif message.type == "note_on":
            sounding[message.channel, message.note] = []
        elif message.type == "note_off":
            curves.append(np.array(sounding.pop((message.channel, message.note))))
        for (channel, pitch), curve in sounding.items():
            curve.append((time, pitch + bends.get(channel, 0)))
    return sorted(curves, key=lambda curve: curve[:, 1].mean())


def test_bends_of_overlapping_notes_play_back_apart(cli, tmp_path):
    soundfile.write(tmp_path / "duet.wav", 0.1 * duet(), RATE)
    cli("transcribe", tmp_path / "duet.wav", "-o", tmp_path, "--pitch-bends")
    low, high = played_back(tmp_path / "duet.mid")
    assert np.median(np.abs(low[:, 1] - 57 - vibrato(0.5)(low[:, 0] - 0.5))) < 0.1
    assert np.median(np.abs(high[:, 1] - 68 - 0.2 * (high[:, 0] - 0.5))) < 0.05
    assert (tmp_path / "duet.csv").read_text().count(",") == 4 * 3


def test_notes_beyond_the_channels_are_left_unbent(tmp_path):
    notes = [Note(0.01 * i, 1, 40 + i) for i in range(20)]
    contours = [Contour(np.array([n.start]), np.array([n.pitch + 0.25])) for n in notes]
    write_midi(tmp_path / "a.mid", notes, contours=contours)
    offsets = [set(c[:, 1] - n.pitch) for c, n in zip(played_back(tmp_path / "a.mid"), notes)]
    assert offsets == 14 * [{0.25}] + 6 * [{0}]
    assert all(getattr(m, "channel", 0) != 9 for m in mido.MidiFile(tmp_path / "a.mid"))


def test_one_line_and_a_least_duration(cli, tmp_path):
    line, notes = in_turn([72, 74, 76, 72], 0.5, 0.1, tone)
    line[RATE // 3 :][: 2 * RATE] += 0.3 * tone(55, 2)
    line[-RATE // 2 :][: RATE // 10] += tone(79, 0.1)
    assert {55, 79} < {note.pitch for note in transcribe(line, rate=RATE)}
    found = transcribe(line, rate=RATE, monophonic=True, min_duration=0.2)
    assert lenient_f(notes, found) == 100
    soundfile.write(tmp_path / "a.wav", 0.1 * line, RATE)
    options = ("--monophonic", "--min-duration", "0.2", "--stems")
    assert "4 notes" in cli("transcribe", tmp_path / "a.wav", "-o", tmp_path, *options)
    assert sorted(path.stem for path in (tmp_path / "a").iterdir()) == ["72", "74", "76"]
    with pytest.raises(PitchpriorError, match="least duration"):
        transcribe(line, rate=RATE, min_duration=-1)


@pytest.mark.parametrize("seed", range(5))
def test_a_selected_line_never_overlaps(seed):
    random = np.random.default_rng(seed)
    notes = [Note(s, s + d, 60, 80, c) for s, d, c in random.random((60, 3)) * (10, 1, 1)]
    line = selected(notes, True, 0.1)
    assert line and all(a.end <= b.start for a, b in pairwise(line))
    assert min(note.end - note.start for note in line) >= 0.1


def test_speech_and_noise_are_not_music():
    random = np.random.default_rng(0)
    for sound in (speech(random), random.standard_normal(4 * RATE)):
        with pytest.warns(PitchpriorWarning, match="may be speech"):
            assert all(note.confidence < 0.8 for note in transcribe(sound, rate=RATE))
    with warnings.catch_warnings(action="error"):
        assert transcribe(case("held-voice", random)[0], rate=RATE, pitch_range=(90, 100)) == []


@pytest.mark.parametrize("ornament", [scoop(1.5, 0.2), vibrato(0.6)])
def test_a_singer_calibrates_in_tune_and_is_no_worse_off(ornament):
    takes = [(np.pad(tone(p, 1.2, bend=ornament), 4000), p) for p in range(52, 76, 4)]
    with warnings.catch_warnings(action="error"):
        instrument = pitchprior.calibrate(takes, rate=RATE)
    assert np.abs(instrument.spectral.cents[31:55]).max() < 12
    sound, notes = in_turn([55, 62, 66, 59, 71, 54], 0.9, 0.1, partial(tone, bend=ornament))
    assert lenient_f(notes, transcribe(sound, instrument, rate=RATE)) == 100
