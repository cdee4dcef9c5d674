"""MIDI files byte by byte, as sequencers write them and as mido cannot."""

import struct
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import Note, PitchpriorError, PitchpriorWarning, read_notes, score
from pitchprior.io.midi_writer import write_midi
from pitchprior.notation.sequence import read_sequence

pytestmark = pytest.mark.filterwarnings("error")
# With 50 ticks to the beat, a tick is 10 ms.
PLAIN = "32 90 3c 50  32 80 3c 00  00 90 3e 50  32 80 3e 00"
EXPECTED = [(0.5, 1, 60), (1, 1.5, 62)]


def smf(*tracks, form=1, count=None, division=50, between=b""):
    bodies = [bytes.fromhex(track + " 00 ff 2f 00") for track in tracks]
    header = struct.pack(">4sIHHH", b"MThd", 6, form, count or len(tracks), division)
    return header + b"".join(between + struct.pack(">4sI", b"MTrk", len(b)) + b for b in bodies)


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        (tmp_path / "a.mid").write_bytes(content if isinstance(content, bytes) else smf(content))
        notes = read_notes(tmp_path / "a.mid", **options)
        return [(round(n.start, 3), round(n.end, 3), n.pitch) for n in notes]

    return run


ORDINARY = {
    "unknown meta event": smf("19 ff 60 01 00  19" + PLAIN[2:]),
    "program name": smf("19 ff 08 01 41  19" + PLAIN[2:]),
    "odd key": smf("00 ff 59 02 0c 07 " + PLAIN),
    "odd time signature": smf("00 ff 58 02 00 ff " + PLAIN),
    "RMID": b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + smf(PLAIN) + b"LIST\4\0\0\0INFO",
    "SMPTE": smf("00 ff 51 03 0f 42 40 " + PLAIN, division=(256 - 25) << 8 | 4),
    "type 2": smf(PLAIN, form=2),
    "unknown chunk": smf(PLAIN, between=b"XFIH\0\0\0\4MTrk"),
    "padding": smf(PLAIN) + bytes(37) + b"\x1a",
    "understated tracks": smf("00 ff 03 00", PLAIN, count=1),
    "running status after sysex": smf("32 90 3c 50  19 f0 02 7e f7  19 3c 00  00 3e 50  32 3e 00"),
    "sostenuto": smf(
        "32 90 3c 50  05 b0 42 7f  05 80 3c 00  28 b0 42 00  00 42 7f  00 90 3e 50  32 80 3e 00"
        "  32 b0 42 00"
    ),
    "a half pedal, down from 64": smf(
        "32 90 3c 50  05 b0 40 40  05 80 3c 00  28 b0 40 3f  00 90 3e 50  32 80 3e 00  32 b0 40 00"
    ),
    "all sound off": smf(
        "00 b0 40 7f  32 90 3c 50  32 b0 78 00  00 90 3e 50  32 b0 78 00  32 40 00"
    ),
    "reset": smf(
        "00 b0 40 7f  32 90 3c 50  05 3c 00  2d b0 79 00  00 90 3e 50  32 3e 00  32 b0 40 00"
    ),
    "bent by an octave": smf(
        "00 b0 65 00  00 64 00  00 06 0c  00 e0 00 00  32 90 48 50  32 48 00"
        "  00 e0 00 40  00 90 3e 50  02 e0 00 70  02 00 40  2e 90 3e 00"
    ),
    "a pedal on another port": smf("00 ff 21 01 01  00 b0 40 7f  7f 40 7f  7f 40 00", PLAIN),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_reads_as_a_clean_one(read, name):
    assert read(ORDINARY[name]) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (smf(PLAIN.replace("90", "99").replace("80", "89")), "channel 10"),
        (smf(PLAIN, count=3), "promises 3 tracks"),
        (smf(PLAIN + " 00 90 40 50")[:-6], "cut short"),
        (smf("32 90 3c 50  32 3e 50  32 3e 00  7f b0 07 00"), r"no note-off \(C4 at 0.50 s"),
    ],
)
def test_a_doubtful_file_is_read_with_a_warning(read, content, message):
    with pytest.warns(PitchpriorWarning, match=rf"a\.mid: .*{message}"):
        assert read(content) == EXPECTED


def test_a_lost_note_off_does_not_hold_later_strikes_of_its_key(read):
    with pytest.warns(PitchpriorWarning, match="1 notes have no note-off"):
        notes = read("32 90 3c 50  32 3c 50  0a 3c 00  28 3c 50  0a 3c 00  7f b0 07 00")
    assert notes == [(0.5, 1, 60), (1, 1.1, 60), (1.5, 1.6, 60)]


def test_a_unison_is_two_notes_and_one_pitch(read, tmp_path):
    assert read("00 90 3c 50  00 91 3c 50  64 3c 00  00 90 3c 00") == 2 * [(0, 1, 60)]
    scores = score(tmp_path / "a.mid", [Note(0, 1, 60)])
    assert (scores["note_recall"], scores["frame_recall"]) == (50, 100)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(smf(PLAIN, PLAIN, form=2), "type 2"), (smf(PLAIN, division=0), "unit"), (smf(), "no track")],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(PitchpriorError, match=rf"a\.mid: .*{cause}"):
        read(content)


@given(st.sampled_from(list(ORDINARY.values())), st.integers(0, 60), st.binary(max_size=3))
def test_damage_gives_notes_or_an_error(read, content, at, damage):
    warnings.simplefilter("ignore", PitchpriorWarning)
    for broken in (content[:at] + damage + content[at + 1 :], content[: at + 1]):
        try:
            assert all(0 <= start <= end and 0 <= p <= 127 for start, end, p in read(broken))
        except PitchpriorError as error:
            assert "a.mid" in str(error)


def test_a_file_that_is_too_long_is_refused_before_its_events_are_built(tmp_path, monkeypatch):
    write_midi(tmp_path / "a.mid", [Note(0, 1, 60), Note(54_000, 54_001, 60)])
    monkeypatch.delattr("pitchprior.io.labelling.smf._events")
    with pytest.raises(PitchpriorError, match="ends at 54001 s, over the limit of 12 hours"):
        read_notes(tmp_path / "a.mid")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["メロディ", "ベース", "ピアノ伴奏"]),
        ("cp1252", ["Flûte", "Violín I"]),
        ("utf-8", ["Clarinet in B♭", "Flöte"]),
        ("ascii", ["Violin\0", "Viola\0\0\0\0\0"]),
    ],
)
def test_track_names_are_read_in_their_encoding(tmp_path, encoding, names):
    encoded = [name.encode(encoding) for name in names]
    tracks = [f"00 ff 03 {len(name):02x} {name.hex()} {PLAIN}" for name in encoded]
    (tmp_path / "a.mid").write_bytes(smf(*tracks))
    parts = read_sequence(tmp_path / "a.mid", pedal=True).parts
    assert [part.player.name for part in parts] == [name.rstrip("\0") for name in names]
