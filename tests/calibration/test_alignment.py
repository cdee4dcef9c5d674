from dataclasses import replace

import numpy as np
import pytest

from pitchprior import Note
from pitchprior.calibration.alignment import align_to_notes, describe_timing
from pitchprior.calibration.music.compose import keyboard_music
from pitchprior.scoring import note_scores
from pitchprior.spectral.clip import shifted
from support import note_f

SECONDS = 60


def performance(seed):
    """Return random true notes, and a transcription with timing errors, misses and false notes."""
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
    assert found.belongs and not found.faults and not found.misfits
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


def lowest(notes, share):
    return np.quantile([note.pitch for note in notes], share)


FAULTS = {
    "no label": lambda notes: [n for n in notes if n.pitch > lowest(notes, 0.5)],
    "but have no label": lambda notes: [n for n in notes if n.pitch > lowest(notes, 0.15)],
    "an octave higher": lambda notes: [
        replace(n, pitch=n.pitch - 12 * (n.pitch < 55)) for n in notes
    ],
    "are not heard": lambda notes: [*notes, *(replace(n, pitch=100) for n in notes[::6])],
    "lengths are wrong": lambda notes: [replace(n, end=n.start + 0.05) for n in notes],
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("message", FAULTS)
def test_what_is_heard_stands_in_for_labels_that_are_wrong_in_part(message, seed):
    truth, heard = performance(seed)
    found = align_to_notes(heard, FAULTS[message](truth), SECONDS)
    assert any(message in fault for fault in found.faults)
    judged = [n for n in truth if not any(a <= n.start < b for a, b in found.misfits)]
    scores = note_scores(judged, found.notes, offsets=True)
    assert scores["recall"] > 75 and note_scores(truth, found.notes)["precision"] > 90


def test_labels_that_drift_from_the_start_do_not_take_on_the_transcriptions_lateness():
    truth, heard = performance(0)
    found = align_to_notes(shifted(heard, 0.02), timed(truth, lambda t: 1.003 * t), SECONDS)
    assert abs(np.median([a.start - b.start for a, b in zip(found.notes, truth)])) < 0.004
