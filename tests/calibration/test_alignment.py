from dataclasses import replace

import numpy as np
import pytest

from pitchprior import Note
from pitchprior.calibration.alignment import align_to_notes, describe_timing
from pitchprior.calibration.music.compose import keyboard_music
from pitchprior.spectral.clip import shifted
from support import note_f

SECONDS = 60


def performance(seed):
    """Its true notes, and a transcription with timing errors, misses and false notes."""
    random = np.random.default_rng(seed)
    truth = sorted(keyboard_music(random, 36, 90, SECONDS))
    heard = [
        Note(n.start + random.normal(0, 0.01), n.end, n.pitch + 7 * (luck > 0.95), 80, 1 - luck / 2)
        for n, luck in zip(truth, random.random(len(truth)))
        if luck > 0.1
    ]
    return truth, heard


def timed(notes, clock):
    return [replace(note, start=clock(note.start), end=clock(note.end)) for note in notes]


CLOCKS = {
    "true": ("none", lambda t: t),
    "late": ("shift", lambda t: t + 7),
    "drifting": ("drift", lambda t: 0.8 + 1.002 * t),
    "another sample rate": ("drift", lambda t: t * 48 / 44.1),
    "another tempo": ("drift", lambda t: t * 1.8),
    "rubato": ("local", lambda t: t + 0.4 * np.sin(t / 3)),
    "with a pause": ("local", lambda t: t + 5 * (t > 30)),
}


@pytest.mark.parametrize(("seed", "semitones"), [(0, 0), (1, 2), (2, -15)])
@pytest.mark.parametrize("name", CLOCKS)
def test_labels_come_back_to_their_times_and_key(name, seed, semitones):
    (kind, clock), (truth, heard) = CLOCKS[name], performance(seed)
    found = align_to_notes(heard, shifted(timed(truth, clock), semitones=semitones), SECONDS)
    assert found.belongs and found.is_complete and not found.misfits
    assert (found.warp.kind, found.semitones) == (kind, -semitones)
    assert bool(describe_timing(found.warp)) == (kind != "none")
    assert note_f(truth, shifted(found.notes, semitones=-semitones)) > 97


@pytest.mark.parametrize("seed", range(5))
def test_no_warp_makes_another_piece_fit(seed):
    assert not align_to_notes(performance(seed)[1], performance(seed + 10)[0], SECONDS).belongs


def test_a_repeat_that_was_not_played_is_dropped():
    truth, heard = performance(0)
    labels = [n for n in truth if n.start < 30] + shifted([n for n in truth if n.start > 20], 10)
    assert note_f(truth, align_to_notes(heard, labels, SECONDS).notes) > 97


def test_a_wrong_passage_is_found():
    (truth, heard), (other, _) = performance(0), performance(10)
    labels = [n for n in truth if not 20 < n.start < 32] + [n for n in other if 20 < n.start < 32]
    [span] = align_to_notes(heard, labels, SECONDS).misfits
    assert span == pytest.approx((20, 32), abs=2)


def test_labels_of_one_hand_are_incomplete():
    truth, heard = performance(0)
    right_hand = [note for note in truth if note.pitch > np.median([n.pitch for n in truth])]
    assert not align_to_notes(heard, right_hand, SECONDS).is_complete
