import mido
import numpy as np
import pytest
import soundfile

import pitchprior
from pitchprior import Contour, Note
from pitchprior.io.midi_writer import write_midi
from playing import (
    tone,
    vibrato,
)
from support import RATE

pytestmark = pytest.mark.filterwarnings("ignore:.*is tuned")


def duet():
    return np.pad(tone(57, 1.5, bend=vibrato(0.5)) + tone(68, 1.5, bend=lambda t: 0.2 * t), 8000)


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


def test_contours_follow_each_of_two_notes():
    low, high = pitchprior.pitch_contours(duet(), [Note(0.5, 2, 57), Note(0.5, 2, 68)], rate=RATE)
    assert np.abs(low.pitches - 57 - vibrato(0.5)(low.times - 0.5)).mean() < 0.07
    assert np.abs(high.pitches - 68 - 0.2 * (high.times - 0.5)).mean() < 0.05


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
