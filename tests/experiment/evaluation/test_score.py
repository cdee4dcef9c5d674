"""What a cell is scored on."""

from dataclasses import replace

import numpy as np
import pytest

import pitchprior
from pitchprior import Note, read_notes
from pitchprior.core.audio import RATE
from pitchprior.experiment.data.dataset import Excerpt, Recording
from pitchprior.experiment.evaluation.score import score
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.io.writers import write_notes
from support import DUET


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
def test_the_score_of_the_chords_leaves_out_the_isolated_notes(study):
    write_notes(study.folder / "own/labels/duet.csv", DUET[:3])  # half of the chord
    metrics = study.cell().metrics
    assert metrics["chords_precision"] == pytest.approx(50, abs=3) and metrics["precision"] > 70


def test_a_set_scores_the_mean_of_its_recordings(study):
    study.add_set("tiny")
    write_notes(study.folder / "own/tiny/test/c.csv", [Note(0, 1, 21)])
    metrics = study.cell(data="tiny", model="spectral", learner="generic").metrics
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
    write_notes(study.folder / "own/mixed/test/b.csv", notes, transcribed=True)
    write_notes(study.folder / "own/mixed/test/c.csv", notes)
    metrics = study.cell(data="mixed", model="spectral", learner="generic").metrics
    assert not any("velocity" in key for key in metrics)
