import numpy as np
import pytest

from pitchprior import Note
from pitchprior.spectral.onsets import ONSET
from pitchprior.spectral.single_line import Melody, as_single_line, with_twins_joined

TIMES, DRY, LIVE = np.arange(0, 30, 0.02), np.full(4, 5.0), np.full(4, 1.0)


def line_of(keys, sung, decays=DRY):
    """Notes of 0.95 s, one each second, whose curve has the pitches `sung`."""
    notes = [Note(second, second + 0.95, key, 70, 0.9) for second, key in enumerate(keys)]
    curve = np.array(sung)[np.minimum(TIMES.astype(int), len(sung) - 1)]
    return as_single_line(notes, Melody(TIMES, curve), decays)


@pytest.mark.parametrize("cents", [-45, -35, 0, 35, 45])
@pytest.mark.parametrize("count", [1, 3, 8, 25])
def test_a_line_that_is_evenly_out_of_tune_keeps_its_names(count, cents):
    keys = 60 + np.arange(count) % 5
    sung = keys + cents / 100 + 0.03 * np.sin(np.arange(count))
    assert [note.pitch for note in line_of(keys, sung)] == keys.tolist()


def test_a_ragged_line_between_the_keys_is_taken_as_flat():
    keys = 60 + np.arange(28) % 5
    sung = keys - 0.55 + np.tile([-0.25, 0, 0.25, 0], 7)
    assert [note.pitch for note in line_of(np.round(sung).astype(int), sung)] == keys.tolist()


def test_a_note_takes_the_name_of_its_curve_in_any_octave():
    assert [note.pitch for note in line_of([60, 61, 64], [60, 74.1, 64])] == [60, 62, 64]


@pytest.mark.parametrize(("decays", "end"), [(DRY, 0.95), (LIVE, 1)])
def test_a_short_gap_is_legato_only_where_the_room_would_hide_it(decays, end):
    assert line_of([60, 62], [60, 62], decays)[0].end == end


def test_a_pitch_between_two_keys_is_one_onset_with_the_odds_of_both():
    twins = [(39, 10, 0.45, 0, 1, 0.9, 0), (40, 12, 0.35, 0, 1, 0.9, 0)]
    (joined,) = with_twins_joined(np.array(twins, ONSET))
    assert (joined["row"], joined["probability"]) == (39, pytest.approx(0.8))
    in_a_chord = np.array([(*twin[:5], 0.1, 0) for twin in twins], ONSET)
    assert len(with_twins_joined(in_a_chord)) == 2
