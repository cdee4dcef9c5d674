from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pytest

from pitchprior.core.synthesis import render
from pitchprior.experiment.data import pieces
from pitchprior.experiment.data.composed import composed_example
from pitchprior.experiment.data.dataset import Truth
from pitchprior.experiment.steps.fit_beats import fit_beat_weights
from pitchprior.experiment.steps.score_beats import beat_scores, librosa_scores, mean_beat_scores
from pitchprior.io.writers import write_notes, write_wav
from scores import performed, random_score
from support import RATE


@pytest.fixture(scope="module")
def waltz(tmp_path_factory):
    """The test of a set with beats, and its truth as a later stage reads it."""
    folder, notes = tmp_path_factory.mktemp("set"), performed(random_score(0, "3/4", 8), 100)
    write_wav(folder / "a.wav", render(notes, notes[-1].end, RATE), RATE)
    write_notes(folder / "a.csv", notes)
    labels = ["db,3/4,0", "b", "b", *["db", "b", "b"] * 20]  # the recording stops early
    lines = (f"{notes[0].start + 0.6 * beat}\t{label}\n" for beat, label in enumerate(labels))
    (folder / "a.beats.txt").write_text("".join(lines))
    names = map(PurePosixPath, ("test/a.wav", "test/a.csv", "original/a.beats.txt"))
    dataset, truth = pieces.load("mine", {name: folder / name.name for name in names})
    truth.save(folder)
    return dataset.recordings[0], Truth.load(folder)


def test_beats_are_scored_against_the_annotation(waltz):
    assert len(waltz[1].beats["a.wav"].beats.times) == 27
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


@pytest.mark.slow
def test_a_short_fit_tracks_other_pieces():
    random = np.random.default_rng(5)
    examples = [composed_example(random) for _ in range(14)]
    scores = mean_beat_scores(examples[6:], fit_beat_weights(examples[:6], 10, 40, seed=0))
    assert scores["hinted_beat_f_measure"] > 70 and scores["hinted_downbeat_f_measure"] > 55
