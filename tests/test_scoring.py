import mir_eval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import score
from pitchprior.core.notes import Note, pitch_to_hz
from pitchprior.experiment.config.schema import Bootstrap
from pitchprior.experiment.reporting import paper
from pitchprior.experiment.reporting.statistics import bootstrap, claims, interval
from pitchprior.scoring import counted_frame_scores, frame_scores, note_scores, si_sdr

note_lists = st.lists(
    st.builds(
        lambda start, length, pitch: Note(start, start + length, pitch),
        *(st.floats(0, 1), st.floats(0.02, 1), st.integers(60, 62)),
    ),
    min_size=1,
)


@given(st.integers(0, 999))
def test_frame_scores_equal_plain_mir_eval(seed):
    rolls = np.random.default_rng(seed).random((2, 4, 50)) < 0.4
    times, hz = np.arange(50) / 100, np.array([pitch_to_hz(p) for p in range(60, 64)])
    true, found = ([hz[column] for column in roll.T] for roll in rolls)
    expected = mir_eval.multipitch.evaluate(times, true, times, found)
    scores = frame_scores(*rolls)
    assert counted_frame_scores(*rolls) == pytest.approx(scores)
    assert scores["precision"] == pytest.approx(100 * expected["Precision"])
    assert scores["recall"] == pytest.approx(100 * expected["Recall"])


@given(note_lists, note_lists)
def test_note_scores_equal_plain_mir_eval(reference, estimate):
    arguments = []
    for notes in (reference, estimate):
        arguments.append(np.array([(note.start, note.end) for note in notes]))
        arguments.append(np.array([pitch_to_hz(note.pitch) for note in notes]))
    expected = mir_eval.transcription.evaluate(*arguments)
    for key, offsets in (("F-measure_no_offset", False), ("F-measure", True)):
        scores = note_scores(reference, estimate, offsets=offsets)
        assert scores["f_measure"] == pytest.approx(100 * expected[key])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("reference", "estimate"),
    [([Note(0, 1, 60)], [Note(0, 1, 61)]), ([], []), ([Note(0, 1, 60)], [])],
)
def test_a_wrong_semitone_and_silence_score_zero(reference, estimate):
    assert set(score(reference, estimate).values()) == {0}


def test_si_sdr_ignores_scale():
    phase = np.arange(1000) * np.pi / 50
    assert si_sdr(np.sin(phase), 7 * (np.sin(phase) + 0.1 * np.cos(phase))) == pytest.approx(20)


@pytest.mark.parametrize(
    ("weak", "verdicts"),
    [
        ("tm", ["supported", "not decided"]),
        ("sig", ["contradicted", "contradicted"]),
        ("sof", ["contradicted", "supported"]),
        (None, ["not decided", "not decided"]),
    ],
)
def test_bootstrap_covers_the_estimate_and_judges_the_claims(weak, verdicts):
    chance = np.random.default_rng(0).random(4000)

    def tallies(found):
        return [np.array([[found, np.ones(4000), found]] * 2)]

    cells = {
        f"{model}-{learner}": tallies(chance >= 0.1 + 0.3 * (weak in (model, learner)))
        for model in paper.MODELS
        for learner in paper.LEARNERS
    }
    results = bootstrap(cells, Bootstrap(block_s=0.5, draws=300, seed=0))
    frames = {cell: values[0] for cell, values in results.items()}
    low, high = interval(frames["loo-fl"])
    expected = frame_scores(np.ones((1, 4000), bool), chance[None] >= 0.1)["f_measure"]
    assert low < expected == pytest.approx(frames["loo-fl"][0]) and expected < high < low + 2
    assert [claim["verdict"] for claim in claims(frames)] == verdicts
