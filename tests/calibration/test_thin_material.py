"""A calibration on little data must not make other music's transcription worse."""

import numpy as np
import pytest

import pitchprior
from pitchprior import Note
from playing import piano
from support import RATE, melody, note_f

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")]


def played(notes):
    random = np.random.default_rng(0)
    samples = np.zeros(round((max(note.end for note in notes) + 1) * RATE))
    for note in notes:
        sound = piano(note.pitch, note.end - note.start + 0.25, random)
        sound *= np.exp(-np.maximum(np.arange(len(sound)) / RATE - note.end + note.start, 0) / 0.02)
        samples[round(note.start * RATE) :][: len(sound)] += sound
    return samples


def single_notes(pitches):
    return [(played([Note(0.1, 1.3, pitch)]), pitch) for pitch in pitches]


def in_a_row(pitches):
    notes = [Note(0.3 + 0.3 * index, 0.62 + 0.3 * index, p) for index, p in enumerate(pitches)]
    return [(played(notes), notes)]


SCALE = [60, 62, 64, 65, 67, 69, 71, 72]
MATERIAL = {
    "every third key": lambda: single_notes(range(42, 87, 3)),
    "one octave": lambda: single_notes(range(60, 72)),
    "one scale": lambda: in_a_row(2 * (SCALE + SCALE[-2:0:-1])),
    "one repeated figure": lambda: in_a_row(8 * [48, 55, 52, 55]),
    "one short piece": lambda: [(played(notes := melody(7, range(55, 70), 8)), notes)],
}


@pytest.mark.parametrize("kind", MATERIAL)
def test_other_music_is_found_as_well_as_by_the_generic_instrument(kind):
    instrument, notes = pitchprior.calibrate(MATERIAL[kind](), rate=RATE), melody(1, seconds=90)
    own, generic = (pitchprior.transcribe(played(notes), x, rate=RATE) for x in (instrument, None))
    assert instrument.spectral.share <= 0.5
    assert note_f(notes, own) >= note_f(notes, generic) - 0.3
