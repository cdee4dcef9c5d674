from dataclasses import replace
from unittest import mock

import pytest

from pitchprior.core.synthesis import render
from pitchprior.experiment.data.beats import read_beat_table
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation.score_beats import (
    beat_scores,
    librosa_scores,
)
from pitchprior.io.writers import write_notes, write_wav
from scores import performed, random_score
from studies import load_config
from support import RATE, ROOT


@pytest.fixture(scope="module")
def waltz(tmp_path_factory):
    """The test of a set with beats, and its truth as a later stage reads it."""
    folder, notes = tmp_path_factory.mktemp("set"), performed(random_score(0, "3/4", 8), 100)
    write_wav(folder / "test/a.wav", render(notes, notes[-1].end, RATE), RATE)
    write_notes(folder / "test/a.csv", notes)
    labels = ["db,3/4,0", "b", "b", *["db", "b", "b"] * 20]  # the recording stops early
    lines = (f"{notes[0].start + 0.6 * beat}\t{label}\n" for beat, label in enumerate(labels))
    (folder / "a.beats.txt").write_text("".join(lines))
    data = load_config(ROOT, {"datasets.mine.folder": str(folder), "data": "mine"}).data()
    piece = next(iter(data.pieces()))._replace(beats=read_beat_table(folder / "a.beats.txt"))
    with mock.patch.object(type(data), "pieces", return_value=[piece]):
        dataset, truth = data.load()
    truth.save(folder)
    return dataset.recordings[0], Truth.load(folder)


def test_beats_are_scored_against_the_annotation(waltz):
    assert len(waltz[1].beats["a.wav"].times) == 27
    (notes,), annotated = waltz[1].notes, waltz[1].beats["a.wav"]
    scores = beat_scores(notes, annotated)
    assert scores["hinted_beat_f_measure"] == scores["hinted_downbeat_f_measure"] == 100
    late = [replace(note, start=note.start + 0.6, end=note.end + 0.6) for note in notes]
    assert beat_scores(late, annotated)["hinted_downbeat_f_measure"] == 0
    assert set(beat_scores([], annotated).values()) == {0}


@pytest.mark.slow
@pytest.mark.floors  # librosa compiles for half a minute
def test_librosa_gets_a_fair_try(waltz):
    assert librosa_scores(waltz[0].file, waltz[1].beats["a.wav"])["librosa_beat_f_measure"] > 60
