"""MIDI files and beats files as other programs write them."""

import json
import re

import mido
import numpy as np
import pytest

from pitchprior import Note, PitchpriorError, notate, read_notes
from pitchprior.core.notes import Contour
from pitchprior.core.synthesis import render
from pitchprior.io.beats import read_beats
from pitchprior.io.midi_writer import write_midi
from scores import read_score, schema
from support import RATE, mirrored

pytestmark = pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
TUNE = [60, 62, 64, 65, 67, 69, 71, 72, 71, 67, 65, 64, 62, 65, 59, 60]
XG_RESET, GS_RESET = (
    (0x43, 0x10, 0x4C, 0, 0, 0x7E, 0),
    (0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7F, 0, 0x41),
)


def track(pitches, channel=0, program=73, before=(), ticks=480):
    """Make a track. An item of `pitches` may be a list, with one per channel from `channel` on."""
    rows = [list(enumerate(x if isinstance(x, list) else [x], channel)) for x in pitches]
    programs = (mido.Message("program_change", channel=c, program=program) for c, _ in rows[0])
    messages = [*before, *programs]
    for row in rows:
        messages += [mido.Message("note_on", channel=c, note=key) for c, key in row]
        for index, (c, key) in enumerate(row):
            messages.append(mido.Message("note_off", channel=c, note=key, time=ticks * (not index)))
    return messages


def saved(folder, *tracks):
    opening = [mido.MetaMessage("set_tempo", tempo=600_000), mido.MetaMessage("time_signature")]
    mido.MidiFile(tracks=[opening, *tracks]).save(folder / "a.mid")
    return folder / "a.mid"


def bank(channel, value):
    return mido.Message("control_change", channel=channel, control=0, value=value)


def system(*data):
    return mido.Message("sysex", data=data)


def key(name):
    return mido.MetaMessage("key_signature", key=name)


def fifths(path):
    return [int(each) for each in re.findall(r"<fifths>(-?\d+)", notate(path).musicxml())]


@pytest.mark.parametrize(
    ("channel", "setup", "is_kit"),
    [
        (8, [system(*XG_RESET), bank(8, 127)], True),
        (8, [system(0x43, 0x10, 0x4C, 8, 8, 7, 2)], True),
        (10, [system(0x41, 0x10, 0x42, 0x12, 0x40, 0x1A, 0x15, 2, 0x0F)], True),
        (3, [bank(3, 120)], True),
        (8, [system(*GS_RESET), bank(8, 127)], False),
        (9, [system(0x41, 0x10, 0x42, 0x12, 0x40, 0x10, 0x15, 0, 0x1B)], False),
    ],
)
def test_a_drum_kit_is_where_the_file_puts_it(tmp_path, channel, setup, is_kit):
    path = saved(tmp_path, track(TUNE), track([36] * 16, channel, 0, setup))
    for notes in (read_notes(path), read_score(notate(path).musicxml())):
        assert len(notes) == (16 if is_kit else 32)


def test_the_channels_of_one_track_are_parts_named_by_their_program(tmp_path):
    chords = [[pitch + 12, pitch, pitch - 8, pitch - 24] for pitch in TUNE]
    text = notate(saved(tmp_path, track(chords, program=48))).musicxml()
    assert re.findall(r"<part-name>(.*?)<", text) == ["Strings"] * 4


def test_notes_that_are_bent_on_channels_of_their_own_stay_one_part(tmp_path):
    notes = [Note(n / 2, n / 2 + 0.7, pitch) for n, pitch in enumerate(TUNE)]
    contours = [Contour(np.array([n.start]), np.array([n.pitch + 0.1])) for n in notes]
    write_midi(tmp_path / "a.mid", notes, 73, contours=contours)
    assert notate(tmp_path / "a.mid").musicxml().count("<part-name>") == 1


def test_a_bend_is_not_taken_for_an_mpe_message(tmp_path):
    bend = mido.Message.from_bytes([0xE0, 100, 6]), mido.Message("pitchwheel", pitch=0)
    path = saved(tmp_path, track(TUNE, before=bend), track([36] * 16, 9))
    assert len(read_score(notate(path).musicxml())) == 16


@pytest.mark.parametrize("order", [1, -1])
def test_a_transposing_parts_written_key_is_not_the_pieces(tmp_path, order):
    parts = track(TUNE, before=[key("C")]), track(TUNE, 1, 71, [key("D")])
    assert fifths(saved(tmp_path, *parts[::order])) == [0, 0]


@pytest.mark.parametrize(
    ("stated", "semitones", "sharps"), [("C", 7, 1), ("A", 5, -1), ("F#", 6, 6)]
)
def test_a_stated_key_holds_unless_the_notes_contradict_it(tmp_path, stated, semitones, sharps):
    tune = track([pitch + semitones for pitch in TUNE], before=[key(stated)])
    assert fifths(saved(tmp_path, tune)) == [sharps]


def test_exact_thirds_are_one_voice(tmp_path):
    thirds = [[pitch + 12, pitch + 9] for pitch in 2 * TUNE]
    messages = [m.copy(channel=0) for m in track(thirds, program=0, ticks=120)]
    text = notate(saved(tmp_path, messages)).musicxml()
    assert {float(note.length) for note in read_score(text)[:-2]} == {0.25}
    assert "<voice>2" not in text


def test_a_sixteenth_part_has_a_port_of_its_own(tmp_path):
    tracks = [track([p + n for p in TUNE], n % 9, 56 + n) for n in range(16)]
    notation = notate(saved(tmp_path, *tracks))
    schema().validate(notation.musicxml())
    notation.save(tmp_path, "b")
    places = {
        (sum(m.port for m in each if m.type == "midi_port"), each[-2].channel)
        for each in mido.MidiFile(tmp_path / "b.score.mid").tracks
    }
    assert len(places) == 16


@pytest.mark.parametrize(("name", "steps"), [("C", "-5"), ("E", "-6")])
def test_the_transposition_is_spelt_as_the_written_key_is(name, steps):
    notes = [Note(n / 2, n / 2 + 0.5, pitch) for n, pitch in enumerate(TUNE)]
    text = notate(notes, key=name, written_for="alto sax").musicxml()
    assert re.findall(r"<diatonic>(-?\d+)", text) == [steps]


def test_a_recording_is_transcribed_within_the_players_range():
    notes = [Note(0.2 + n / 2, 0.6 + n / 2, pitch) for n, pitch in enumerate([*TUNE[:7], 96])]
    samples = render(notes, 4.5, RATE)
    for player, highest in (("piano", 96), ("guitar", 71)):
        written = read_score(notate(samples, rate=RATE, written_for=player).musicxml())
        assert max(note.pitch for note in written) == highest


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{t}\t{p}"),
        (",time,beat", "{i},{t},{p}"),
        ('"time","beat"', '"{j}",{t},{p}'),
        ("beat,time", "{p},{t}"),
        ("time,beat,bar", "{t},{p},{b}"),
        ("bar;beat;time (ms)", "{b};{p};{ms}"),
        ("beat_time,is_downbeat", "{t},{d}"),
        ("time,beat", "{t},{z}"),
        ("", "{t}\t{b}\t{p}"),
        ("", "{t}\t{p}\t{b}"),
        ("", "{i},{t},{p}"),
        ("", "{t} {b}"),
        ("", "{t}\t{t}\t{p}"),
        ("", "{c};{p}"),
        ("", '{t},"{b}.{p}"'),
    ],
)
def test_a_beats_file_may_be_any_table(tmp_path, header, row):
    times, places = [0.52 + n / 2 for n in range(12)], [n % 4 + 1 for n in range(12)]
    lines = [
        row.format(t=f"{t:.2f}", c=f"{t:.2f}".replace(".", ","), ms=round(1000 * t), i=n, j=n + 1,
                   p=p, z=p - 1, b=n // 4 + 1, d=p == 1)
        for n, (t, p) in enumerate(zip(times, places))
    ]  # fmt: skip
    (tmp_path / "beats.csv").write_text("\n".join([header, *lines]))
    assert read_beats(tmp_path / "beats.csv") == (pytest.approx(times), places)


def test_two_columns_that_count_are_ambiguous(tmp_path):
    (tmp_path / "beats.csv").write_text("".join(f"{n}\t{n + 1}\n" for n in range(8)))
    with pytest.raises(PitchpriorError, match="several columns may be the times"):
        read_beats(tmp_path / "beats.csv")


def test_each_reported_beats_file():
    folder = mirrored("../cases/beats")
    times, places = read_beats(folder / "plain.txt")
    for path in folder.iterdir():  # one only counts its beats
        assert read_beats(path) == (times, None if path.stem == "beat-first" else places)


@pytest.mark.parametrize("name", ["names", "second-drums", "stated-key", "thirds", "type0"])
def test_each_reported_midi_file(name):
    path = mirrored(f"../cases/midi/{name}.mid")
    expected, text = json.loads(path.with_suffix(".json").read_text()), notate(path).musicxml()
    written = sorted((note.pitch, float(note.length)) for note in read_score(text))
    assert written == sorted((n["pitch_midi"], n["length_quarters"]) for n in expected["notes"])
    names = re.findall(r"<part-name>(.*?)<", text)
    assert names == expected.get("part_names", names) and len(names) == expected.get(
        "parts", len(names)
    )
    assert fifths(path)[0] == expected.get("key_fifths", fifths(path)[0])
