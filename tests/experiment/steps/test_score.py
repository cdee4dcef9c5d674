"""What a cell is scored on."""

import pytest

from pitchprior import Note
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
