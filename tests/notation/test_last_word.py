"""A MIDI file's bars and the user's hints override the beat tracker."""

import re
from fractions import Fraction as F
from itertools import accumulate

import mido
import numpy as np
import pytest

from pitchprior import Note, PitchpriorError, notate
from scores import SCALE, performed, random_score, read_score, schema

pytestmark = pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
KEYS = {"C": 0, "G": 1, "D": 2, "A": 3, "E": 4, "F": -1, "Bb": -2, "Eb": -3, "Ab": -4}
CELLS = {
    F(1): ["0", "0", "0 1/2", "0 3/4", "0 1/4 1/2 3/4", "0 1/3 2/3"],
    F(3, 2): ["0", "0 2/3", "0 1/3 2/3"],
    F(1, 2): ["0", "0", "0 1/2"],
    F(2): ["0", "0 1/2", "0 1/4 1/2 3/4"],
}
METRES = {"2/4": 1, "3/4": 1, "4/4": 1, "5/4": 1, "6/8": F(3, 2), "7/8": F(1, 2), "2/2": 2}


def sequence(path, tracks, metas=(), bpm=96):
    """Write a MIDI file. `tracks` maps (name, program) to (start, length, pitch) in quarters."""
    file = mido.MidiFile(ticks_per_beat=480)
    lists = [[(0, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm))), *metas]]
    for channel, ((name, program), rows) in enumerate(tracks.items()):
        events = [(0, mido.MetaMessage("track_name", name=name))]
        events.append((0, mido.Message("program_change", channel=channel, program=program)))
        for kind, share in (("note_off", 1), ("note_on", 0)):
            events += [
                (start + share * length, mido.Message(kind, channel=channel, note=pitch))
                for start, length, pitch in rows
            ]
        lists.append(events)
    for events in lists:
        events = sorted(events, key=lambda event: event[0])
        steps = np.diff([round(480 * quarters) for quarters, _ in events], prepend=0).tolist()
        file.tracks.append([m.copy(time=step) for step, (_, m) in zip(steps, events)])
    file.save(path)
    return path


def signature(metre):
    top, bottom = map(int, metre.split("/"))
    return mido.MetaMessage("time_signature", numerator=top, denominator=bottom)


def changing(seed):
    """Compose a tune in three sections, each with its own metre and key."""
    random, now = np.random.default_rng(seed), F(0)
    metres, keys = (random.choice(list(each), 3, False).tolist() for each in (METRES, KEYS))
    starts, places, pitches, metas = [], [], [], []
    for metre, key in zip(metres, keys):
        metas += [(now, signature(metre)), (now, mido.MetaMessage("key_signature", key=key))]
        for _ in range(random.integers(2, 5)):
            bar, beat = 4 * F(metre), METRES[metre]
            for count in range(int(bar / beat)):
                for phase in random.choice(CELLS[beat]).split():
                    places.append((count + F(phase)) * beat)
                    starts.append(now + places[-1])
                    pitches.append(int(SCALE[random.integers(38, 45)]) + 7 * KEYS[key] % 12)
            now += bar
    return list(zip(starts, np.diff([*starts, now]), pitches)), metas, places, metres, keys


def signatures(text):
    metres = re.findall(r"<beats>(\d+)</beats>\s*<beat-type>(\d+)", text)
    return list(map("/".join, metres)), list(map(int, re.findall(r"<fifths>(-?\d+)", text)))


@pytest.mark.parametrize("seed", range(8))
def test_changes_of_metre_and_key_are_believed_and_survive_the_midi_file(tmp_path, seed):
    rows, metas, places, metres, keys = changing(seed)
    notation = notate(sequence(tmp_path / "a.mid", {("Flute", 73): rows}, metas))
    text = notation.musicxml()
    assert notation.source == "file"
    assert signatures(text) == (metres, [KEYS[key] for key in keys])
    assert [note.place for note in read_score(text)] == places
    assert "<accidental>" not in text
    notation.save(tmp_path, "b")
    assert notate(tmp_path / "b.score.mid").musicxml() == text


@pytest.mark.parametrize("seed", range(6))
def test_a_tracked_score_comes_back_from_its_midi_file(tmp_path, seed):
    metre = ("3/4", "6/8", "4/4")[seed % 3]
    played = performed(random_score(seed, metre, 8, upbeat=seed % 2), 80, 0.02, 0.1, seed)
    notation = notate(played, written_for=(None, "guitar", "clarinet")[seed // 2])
    notation.save(tmp_path, "a")
    assert notate(tmp_path / "a.score.mid").musicxml() == notation.musicxml()


def test_an_edit_in_a_sequencer_keeps_the_bars_though_our_mark_is_lost(tmp_path):
    notation = notate(performed(random_score(1, "3/4", 8), 90, 0.01, 0.1), bpm=90, metre="3/4")
    notation.save(tmp_path, "a")
    file = mido.MidiFile(tmp_path / "a.score.mid")
    for message in (message for track in file.tracks for message in track):
        if message.type == "text":
            message.text = ""
        elif message.type in ("note_on", "note_off") and message.note == 72:
            message.note = 73
    file.save(tmp_path / "edited.mid")
    edited = read_score(notate(tmp_path / "edited.mid").musicxml())
    assert 73 in {note.pitch for note in edited}
    assert [note[:2] for note in edited] == [note[:2] for note in read_score(notation.musicxml())]


def test_tracks_are_named_parts_and_two_hands_are_one(tmp_path):
    def line(pitch):
        return [(F(n), 1, pitch + n % 3) for n in range(12)]

    tracks = {("Oboe <1>", 68): line(76), ("Piano RH", 0): line(64), ("Piano LH", 0): line(48)}
    text = notate(sequence(tmp_path / "a.mid", tracks, [(0, signature("3/4"))])).musicxml()
    schema().validate(text)
    found = {(note.part, note.staff, note.pitch // 4) for note in read_score(text)}
    assert found == {("Oboe <1>", 1, 19), ("Piano", 1, 16), ("Piano", 2, 12)}


def test_a_free_take_over_the_default_tempo_is_tracked(tmp_path):
    played = performed(random_score(0, "3/4"), 88, 0.015, 0.05)
    rows = [(2 * note.start, 2 * (note.end - note.start), note.pitch) for note in played]
    notation = notate(sequence(tmp_path / "a.mid", {("", 0): rows}, [(0, signature("4/4"))], 120))
    assert (notation.source, notation.metre) == ("tracked", "3/4")
    assert notation.bpm == pytest.approx(88, rel=0.06)


def test_a_hint_overrides_the_file(tmp_path):
    metas = [(0, signature("3/4")), (0, mido.MetaMessage("key_signature", key="G"))]
    in_g = [(start, length, pitch + 7) for start, length, pitch in random_score(0, "3/4")]
    path = sequence(tmp_path / "a.mid", {("", 0): in_g}, metas)
    assert str(notate(path)) == "about 96 BPM, 3/4, G major"
    assert str(notate(path, metre="2/4", key="C")) == "about 96 BPM, 2/4, C major"
    assert read_score(notate(path, pickup=1).musicxml())[0].place == 2
    assert notate(path, bpm=192).bpm == pytest.approx(192, rel=0.05)


def quarters(count):
    return [Note(1 + n / 2, 1.45 + n / 2, 67 + n % 5) for n in range(count)]


def test_given_bars_may_differ_in_length(tmp_path):
    lengths = [4, 3, 2, 5, 4]
    places = [place for length in lengths for place in range(1, length + 1)]
    (path := tmp_path / "beats.txt").write_text(
        "".join(f"{1 + n / 2}\t{place}\n" for n, place in enumerate(places))
    )
    notation = notate(quarters(sum(lengths)), beats=path)
    assert notation.source == "beats"
    assert signatures(notation.musicxml())[0] == [f"{length}/4" for length in lengths]
    assert [note.place + 1 for note in read_score(notation.musicxml())] == places


@pytest.mark.parametrize("line", ["{0}", "{0}\t{0}\ttap", '"{0}","{1}"', "{0} {1}"])
def test_taps_without_bars_are_counted_from_the_pickup(tmp_path, line):
    (path := tmp_path / "taps.txt").write_text(
        "\n".join(line.format(1 + n / 2, n + 1) for n in range(16))
    )
    written = read_score(notate(quarters(16), beats=path, metre="3/4", pickup=1).musicxml())
    assert [note.place for note in written] == [(n + 2) % 3 for n in range(16)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.5\n", "fewer than two beats"),
        ("1\n2\n1.5\n", "line 3: the beat at 1.5 s does not follow"),
        ("1\nsoon\n", "line 2: 'soon' is not a valid time"),
        ("n/a\t1\n1\t2\n2\t3\n", "line 1: 'n/a' is not a valid time"),
        ("1000\n1500\n2000\n", "where there is no note"),
    ],
)
def test_a_bad_beats_file_is_refused_with_its_cause(tmp_path, text, cause):
    (path := tmp_path / "beats.txt").write_text(text)
    with pytest.raises(PitchpriorError, match=cause):
        notate(quarters(8), beats=path)


@pytest.mark.parametrize(
    ("name", "clef", "first", "sharps", "program"),
    [
        ("guitar", "G", "G5", 0, 24),
        ("double bass", "F", "G5", 0, 43),
        ("viola", "C", "G4", 0, 41),
        ("clarinet", "G", "A4", 2, 71),
        ("Alto sax", "G", "E5", 3, 65),
    ],
)
def test_a_part_is_written_for_its_player(tmp_path, name, clef, first, sharps, program):
    notation = notate(quarters(8), bpm=120, metre="4/4", key="C", written_for=name)
    text = notation.musicxml()
    schema().validate(text)
    assert re.findall(r"<sign>(\w)", text) == [clef]
    assert "".join(re.search(r"<step>(\w).*?<octave>(\d)", text, re.S).groups()) == first
    assert signatures(text)[1] == [sharps]
    assert [note.pitch for note in read_score(text)] == [note.pitch for note in quarters(8)]
    notation.save(tmp_path, "a")
    file = mido.MidiFile(tmp_path / "a.score.mid")
    assert {message.program for message in file if message.type == "program_change"} == {program}


def test_triplets_of_quarters_and_of_mixed_values_are_whole_brackets():
    lengths = 2 * [1, 1, *[F(2, 3)] * 3, F(2, 3), F(1, 3), 1, 2]
    rows = [(start, n, 72) for start, n in zip(accumulate(lengths, initial=0), lengths)]
    notation = notate(performed(rows, 80, 0.005), bpm=80, metre="4/4", pickup=0)
    assert [note.length for note in read_score(notation.musicxml())] == lengths
    assert "<tie " not in notation.musicxml()


def test_a_score_is_simplified_on_request():
    played = performed(random_score(0, "4/4", 8), 70, 0.005)

    def lengths(**options):
        text = notate(played, bpm=70, metre="4/4", **options).musicxml()
        return {note.length.denominator for note in read_score(text)}

    assert lengths() == {1, 2, 3, 4}
    assert lengths(triplets=False) <= {1, 2, 4, 8}
    assert lengths(shortest=8) == {1, 2}


@pytest.mark.parametrize("metre", ["2/2", "6/8", "4/4"])
@pytest.mark.parametrize("first_s", [0.02, 0.1, 0.3, 1.1, 5.2])
def test_the_count_in_has_about_the_tempo_of_the_music(tmp_path, metre, first_s):
    notes = [Note(first_s + n, first_s + n + 0.9, 60 + n % 5) for n in range(12)]
    notate(notes, bpm=60, metre=metre, pickup=1).save(tmp_path, "a")
    tempos = [m.tempo for m in mido.MidiFile(tmp_path / "a.score.mid") if m.type == "set_tempo"]
    assert max(tempos) / min(tempos) < 2
