from itertools import product

import numpy as np

from pitchprior import Note
from pitchprior.core.notes import piano_roll
from pitchprior.waveform import regression
from support import note_f

PITCHES = list(range(50, 76))


def piece(seed):
    """Return levels in which each note leaks into the octave above at -8 dB, and the notes."""
    random = np.random.default_rng(seed)
    notes = [Note(i / 2, i / 2 + 0.4, int(random.integers(50, 62))) for i in range(1, 40)]
    roll = piano_roll(notes, PITCHES, 2100)
    levels = np.where(roll, 0, np.where(np.roll(roll, 12, axis=0), -8, -50))
    return levels + random.normal(0, 2, roll.shape), notes


def test_the_fit_learns_what_the_plain_weights_get_wrong():
    (levels, notes), weights = piece(0), regression.fit_weights([piece(1), piece(2)], PITCHES)
    assert 40 < note_f(notes, regression.notes_of(levels, PITCHES)) < 70
    assert note_f(notes, regression.notes_of(levels, PITCHES, weights)) > 97


def test_silence_has_no_notes_and_leaves_the_plain_weights():
    silence = np.full((len(PITCHES), 50), -200.0)
    assert regression.notes_of(silence, PITCHES) == []
    weights = regression.fit_weights([(silence, [])], PITCHES)
    np.testing.assert_allclose(weights, regression.plain_weights())


def test_viterbi_finds_the_best_of_all_rolls():
    sounding, starts, stops = np.random.default_rng(0).normal(0, [[[30]], [[2]], [[2]]], (3, 20, 7))

    def score(row, path):
        steps = np.diff(path, prepend=0)
        edges = np.minimum(starts[row], 0) @ (steps > 0) + np.minimum(stops[row], 0) @ (steps < 0)
        return regression._FRAME_WEIGHT * (sounding[row] + regression._SOUNDING_BIAS) @ path + edges

    for row, found in enumerate(regression._viterbi(sounding, starts, stops)):
        assert tuple(found) == max(product([0, 1], repeat=7), key=lambda path: score(row, path))
