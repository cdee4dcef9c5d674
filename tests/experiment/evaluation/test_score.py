"""What a cell is scored on."""

from dataclasses import replace

import numpy as np
import pytest

import pitchprior
from pitchprior import Note, PitchpriorError, read_notes
from pitchprior.core.audio import RATE
from pitchprior.experiment.data.dataset import Excerpt, Recording
from pitchprior.experiment.evaluation.score import score
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.io.writers import write_notes
from support import DUET


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
def test_a_users_recording_is_scored_without_what_was_learnt_from(study):
    write_notes(study.folder / "own/labels/duet.csv", DUET[:3])  # half of the chord
    metrics = study.cell().metrics
    assert metrics["precision"] == pytest.approx(50, abs=3) and metrics["note_precision"] == 50
    write_notes(study.folder / "own/labels/duet.csv", DUET[:2])
    with pytest.raises(PitchpriorError, match="none is left to score"):
        study.cell()


def test_a_right_note_counts_though_it_starts_in_what_was_learnt_from():
    tests, truth = {"whole": Excerpt([60], [[0, 3]])}, [Note(0, 0.9, 60), Note(1.01, 2, 60)]
    recording = Recording("a.wav", np.zeros(3 * RATE), tests, unscored=[[0, 1]])
    found = [Note(0, 0.4, 60), Note(0.5, 0.9, 60), Note(0.98, 2, 60), Note(2.5, 2.6, 60)]
    result = score(recording, truth, Estimate(found), "whole")
    assert (result.metrics["note_recall"], result.metrics["note_precision"]) == (100, 50)
    assert result.tallies()[1].sum(axis=1).tolist() == [1, 1, 2]


def test_a_set_scores_the_mean_of_its_recordings(study):
    study.add_set("tiny")
    write_notes(study.folder / "own/tiny/test/c.csv", [Note(0, 1, 21)])
    unchecked = {"model": "spectral", "learner": "generic", "datasets__tiny__check_labels": False}
    metrics = study.cell(data="tiny", **unchecked).metrics
    first = study.json("out/recordings.json")["b.wav"]["metrics"]["f_measure"]
    assert first > 80 and metrics["f_measure"] == pytest.approx(first / 2)


def test_fractional_pitches_score_as_in_the_command():
    recording = Recording("a.wav", np.zeros(4 * RATE), {"whole": Excerpt([60, 61, 62], [[0, 4]])})
    truth = [Note(0, 1, 60.3), Note(1, 2, 60.5), Note(2, 3, 61.6)]
    found = [Note(0, 1, 60), Note(1, 2, 61), Note(2, 3, 61)]
    result, expected = (
        score(recording, truth, Estimate(found), "whole"),
        pitchprior.score(truth, found),
    )
    assert result.metrics["f_measure"] == expected["frame_f_measure"] == pytest.approx(200 / 3)
    assert result.metrics["note_f_measure"] == expected["note_f_measure"]
    assert result.rolls.pitches == [60, 61, 62]


def test_velocities_are_scored_if_every_piece_has_them(study):
    study.add_set("tiny")
    labels = sorted((study.folder / "own/tiny/test").glob("*.csv"))
    for path in labels:
        notes = [replace(note, velocity=40 + i) for i, note in enumerate(read_notes(path))]
        write_notes(path, notes, transcribed=True)
    metrics = study.cell(data="tiny", model="spectral", learner="generic").metrics
    pieces = [each["metrics"] for each in study.json("out/recordings.json").values()]
    for key in ("note_velocity_f_measure", "velocity_correlation"):
        assert metrics[key] == pytest.approx(np.mean([each[key] for each in pieces]))
        assert study.json("out/metrics.json")[key] == study.runs()[0].data.metrics[key]

    study.add_set("mixed")
    write_notes(study.folder / "own/mixed/test/c.csv", notes, transcribed=True)
    metrics = study.cell(data="mixed", model="spectral", learner="generic").metrics
    assert not any("velocity" in key for key in metrics)
