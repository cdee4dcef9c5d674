"""MPE's zones. Channels count from 0 here, as in mido."""

import mido
import pytest

from pitchprior import read_notes

pytestmark = pytest.mark.filterwarnings("error")
WAIT = [mido.MetaMessage("marker", time=960)]  # one second


def control(channel, number, value):
    return [mido.Message("control_change", channel=channel, control=number, value=value)]


def parameter(channel, number, value):
    return control(channel, 101, 0) + control(channel, 100, number) + control(channel, 6, value)


def zone(master, members):
    return parameter(master, 6, members)


def bend(channel, fraction):
    return [mido.Message("pitchwheel", channel=channel, pitch=round(8192 * fraction))]


def strike(channel, key=60):
    return [mido.Message("note_on", channel=channel, note=key)]


def release(channel, key=60):
    return [mido.Message("note_off", channel=channel, note=key)]


def note(channel, key=60, seconds=1):
    return strike(channel, key) + seconds * WAIT + release(channel, key)


def half_bent(*channels):
    """A C4 on each in turn, which sounds at 61 with a range of 2 and at 84 with one of 48."""
    return [message for channel in channels for message in bend(channel, 0.5) + note(channel)]


@pytest.fixture
def read(tmp_path):
    def run(*tracks, **options):
        mido.MidiFile(tracks=list(map(mido.MidiTrack, tracks))).save(tmp_path / "a.mid")
        notes = read_notes(tmp_path / "a.mid", **options)
        return [(round(n.start, 3), round(n.end, 3), n.pitch) for n in notes]

    return run


PITCHES = {
    "lower zone": (zone(0, 3) + half_bent(1, 3, 4, 15, 0), [84, 84, 61, 61, 61]),
    "upper zone": (zone(15, 3) + half_bent(14, 12, 11, 1), [84, 84, 61, 61]),
    "the other master as a member": (zone(15, 15) + zone(0, 0) + half_bent(0), [84]),
    "shrunk": (zone(0, 5) + half_bent(5) + zone(0, 2) + half_bent(5, 2), [84, 61, 84]),
    "turned off": (zone(0, 5) + half_bent(1) + zone(0, 0) + half_bent(1), [84, 61]),
    "overlapped": (zone(0, 15) + zone(15, 4) + bend(0, -1) + note(10) + note(11), [58, 60]),
    "displaced": (zone(15, 1) + zone(0, 14) + bend(15, -1) + note(14) + note(15), [60, 58]),
    "no master": (zone(0, 1) + zone(3, 5) + half_bent(4), [61]),
    "both bends": (zone(0, 15) + bend(0, -1) + half_bent(2), [82]),
    "the master's range": (zone(0, 2) + parameter(0, 0, 12) + bend(0, -1) + half_bent(2), [72]),
    "the master's tuning": (zone(0, 2) + parameter(0, 2, 66) + parameter(1, 2, 66) + note(1), [62]),
    "one range in a zone": (
        zone(0, 3) + zone(15, 3) + note(2) + parameter(1, 0, 12) + half_bent(2, 3, 14, 0),
        [60, 66, 66, 84, 61],
    ),
    "ranges are set anew": (zone(0, 3) + parameter(1, 0, 12) + zone(0, 3) + half_bent(1), [84]),
    "a reset": (zone(0, 3) + half_bent(1) + control(0, 121, 0) + note(1), [84, 60]),
    "channel 10": (zone(0, 9) + note(9, 50) + zone(0, 8) + note(9, 36) + note(1), [50, 60]),
}


@pytest.mark.parametrize("name", PITCHES)
def test_pitches_follow_the_zones(read, name):
    messages, pitches = PITCHES[name]
    assert [pitch for *_, pitch in read(messages)] == pitches


@pytest.mark.parametrize("pedal", [64, 66])
def test_the_masters_pedals_hold_its_zone_alone(read, pedal):
    master = zone(0, 2) + WAIT + control(0, pedal, 127) + 2 * WAIT + control(0, pedal, 0)
    tracks = master, note(1, seconds=2), note(3, 64, seconds=2)
    assert read(*tracks) == [(0, 3, 60), (0, 2, 64)]
    assert read(*tracks, pedal=False) == [(0, 2, 60), (0, 2, 64)]


def test_a_members_pedal_is_ignored(read):
    assert read(zone(0, 2) + control(1, 64, 127) + note(1) + WAIT + note(1, 62))[0] == (0, 1, 60)


def test_a_pedal_that_stays_down_holds_to_the_zones_end(read):
    assert read(zone(0, 2) + control(0, 64, 127) + note(1) + note(2, 62))[0] == (0, 2, 60)


def test_a_released_note_follows_only_the_masters_bend(read):
    held = zone(0, 1) + control(0, 64, 127) + note(1, 50)
    later = bend(0, -1) + half_bent(1) + WAIT + control(0, 64, 0)
    assert read(held + later) == [(0, 3, 48), (1, 3, 82)]


def test_a_channel_that_leaves_its_zone_stops_and_is_reset(read):
    held = zone(0, 2) + control(0, 64, 127) + bend(2, 0.5) + strike(2) + strike(1, 50) + WAIT
    later = zone(0, 1) + note(2) + WAIT + release(1, 50) + control(0, 64, 0)
    assert read(held + later) == [(0, 3, 50), (0, 1, 84), (1, 2, 60)]


def test_a_zone_holds_for_its_port_and_for_an_earlier_track(read):
    elsewhere = [mido.MetaMessage("midi_port", port=1), *half_bent(1)]
    assert read(half_bent(1), zone(0, 15), elsewhere) == [(0, 1, 61), (0, 1, 84)]
