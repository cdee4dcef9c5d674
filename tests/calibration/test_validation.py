from dataclasses import replace

import numpy as np
import pytest

from pitchprior import PitchpriorWarning
from pitchprior.calibration.material import Material, collect
from pitchprior.calibration.validation import choose_share, f_measures, split
from pitchprior.core.labels import Labels
from pitchprior.core.synthesis import render
from pitchprior.io.pairing import gather
from pitchprior.scoring import score_labels
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import generic_instrument
from support import RATE, melody, named_notes


def test_no_sample_is_both_held_out_and_fitted_to():
    samples = np.arange(20 * RATE, dtype=float)
    training, held = split(Material([Clip(samples, melody(0, seconds=20))]))
    parts = [clip.samples for clip in (*training.pieces, held)]
    assert np.array_equal(np.sort(np.hstack(parts)), samples) and held.samples[-1] == samples[-1]
    assert held.duration == pytest.approx(20 / 3, abs=1.5)


def test_of_several_pieces_a_whole_one_is_held_out():
    pieces = [Clip(np.full(n * RATE, n), melody(n, seconds=n)) for n in (20, 8, 14)]
    training, held = split(Material(pieces))
    assert held.notes == pieces[2].notes and set(training.pieces) == set(pieces[:2])


def test_the_held_out_music_is_on_keys_that_are_not_fitted_to(tmp_path):
    material = collect(gather([named_notes(tmp_path, pitches=range(48, 84, 3))]), None)
    training, music = split(material)
    held = {note.pitch for note in music.notes}
    assert held == set(range(48, 84, 3)) - {pitch for pitch, _ in training.singles} == {57, 75}
    assert split(replace(material, singles=material.singles[:5]))[1] is None


def deaf_beyond(limit):
    """Return a trial that is the generic instrument up to the share `limit`, and deaf beyond it."""
    generic = generic_instrument()
    *hidden, last = generic.spectral.layers["review"]
    doubting = np.vstack([last[:-1], last[-1] - (12, 0, 0)])  # as fine-tuning on wrong labels does
    layers = generic.spectral.layers | {"review": (*hidden, doubting)}
    deaf = replace(generic, spectral=replace(generic.spectral, layers=layers))
    return lambda share: deaf if share > limit else generic


@pytest.mark.parametrize(("limit", "trust", "expected"), [(1, 1, 1), (0.8, 1, 0.7), (1, 0.5, 0.5)])
def test_the_instrument_moves_as_far_as_does_no_harm(limit, trust, expected):
    music = Clip(render(melody(0), 8, RATE), melody(0))
    share, scores = choose_share(deaf_beyond(limit), trust, music, 0)
    assert share == expected and scores["calibrated"]["note_f_measure"] > 95


@pytest.mark.parametrize("labelled", [None, 0])
def test_a_harmful_calibration_stays_generic_whatever_the_labels(labelled):
    music = Clip(render(melody(0), 8, RATE), melody(0)[:labelled])
    with pytest.warns(PitchpriorWarning, match="worse than the generic"):
        assert choose_share(deaf_beyond(0), 1, music, 0)[0] == 0


@pytest.mark.parametrize("seed", range(5))
def test_the_checks_figures_are_those_of_the_scoring(seed):
    truth = melody(seed, range(60, 66))
    found = [*melody(seed + 9, range(60, 66))[::2], *truth[::3]]
    expected = score_labels(Labels(truth), Labels(found))
    assert all(value == round(expected[key], 1) for key, value in f_measures(truth, found).items())
