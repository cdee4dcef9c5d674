from dataclasses import replace

import numpy as np
import pytest

from pitchprior import PitchpriorWarning
from pitchprior.calibration.material import Material, collect
from pitchprior.calibration.validation import f_measures, is_worse, split, validate
from pitchprior.core.labels import Labels
from pitchprior.core.synthesis import render
from pitchprior.io.pairing import gather
from pitchprior.scoring import score_labels
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import generic_instrument
from support import RATE, melody, named_notes


def test_no_sample_is_both_held_out_and_fitted_to():
    samples = np.arange(20 * RATE, dtype=float)
    training, [held] = split(Material([Clip(samples, melody(0, seconds=20))]))
    parts = [clip.samples for clip in (*training.pieces, held)]
    assert np.array_equal(np.sort(np.hstack(parts)), samples) and 10 < len(held.notes) < 25


def test_the_held_out_music_is_on_keys_that_are_not_fitted_to(tmp_path):
    material = collect(gather([named_notes(tmp_path, pitches=range(48, 84, 3))]), None)
    training, [music] = split(material)
    held = {note.pitch for note in music.notes}
    assert held == set(range(48, 84, 3)) - {pitch for pitch, _ in training.singles} == {57, 75}
    assert not split(replace(material, singles=material.singles[:5])).held_out


@pytest.mark.parametrize(("labelled", "message"), [(None, "worse than the generic"), (0, "loses")])
def test_a_harmful_instrument_is_reported_whatever_the_labels(labelled, message):
    generic, notes = generic_instrument(), melody(0)
    *hidden, last = generic.spectral.layers["review"]
    doubting = np.vstack([last[:-1], last[-1] - (12, 0, 0)])  # as wrong labels teach it to be
    layers = generic.spectral.layers | {"review": (*hidden, doubting)}
    deaf = replace(generic, spectral=replace(generic.spectral, layers=layers))
    with pytest.warns(PitchpriorWarning, match=message):
        scores = validate(deaf, [Clip(render(notes, 8, RATE), notes[:labelled])], 0)
    assert scores["clear_notes_kept"] < 85
    if labelled is None:
        assert scores["generic"]["note_f_measure"] > 95 > scores["calibrated"]["note_f_measure"]


@pytest.mark.parametrize(("notes", "expected"), [(20, False), (400, True)])
def test_a_small_loss_counts_only_on_many_notes(notes, expected):
    assert is_worse({"note": 84, "frame": 70}, {"note": 87, "frame": 73}, notes) == expected


@pytest.mark.parametrize("seed", range(5))
def test_the_checks_figures_are_those_of_the_scoring(seed):
    truth = melody(seed, range(60, 66))
    found = [*melody(seed + 9, range(60, 66))[::2], *truth[::3]]
    expected = score_labels(Labels(truth), Labels(found))
    assert all(value == round(expected[key], 1) for key, value in f_measures(truth, found).items())
