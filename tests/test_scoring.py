import mir_eval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import score
from pitchprior.core.notes import Note, pitch_to_hz
from pitchprior.scoring import counted_frame_scores, frame_scores, note_scores, si_sdr

note_lists = st.lists(
    st.builds(
        lambda start, length, pitch: Note(start, start + length, pitch),
        *(st.floats(0, 1), st.floats(0.02, 1), st.integers(60, 62)),
    ),
    min_size=1,
)


@pytest.mark.slow
@given(st.integers(0, 9999))
def test_scores_of_fractional_pitches_equal_plain_mir_eval(seed):
    random, sides = np.random.default_rng(seed), []
    count = 1000 if seed % 16 == 0 else 30
    starts, pitches = random.uniform(0, count / 40, count), random.uniform(60, 63, count)
    for _ in range(2):
        begin = np.abs(starts + random.normal(0, 0.03, count))
        spans = np.stack([begin, begin + random.uniform(0.05, 0.2, count)], axis=1)
        sides += [spans, pitch_to_hz(pitches + random.normal(0, 0.3, count))]
    notes = [
        [Note(*span, 69 + 12 * np.log2(f / 440)) for span, f in zip(spans, hz)]
        for spans, hz in (sides[:2], sides[2:])
    ]
    found, expected = score(*notes), mir_eval.transcription.evaluate(*sides)
    assert found["note_f_measure"] == pytest.approx(100 * expected["F-measure_no_offset"])
    assert found["note_offset_f_measure"] == pytest.approx(100 * expected["F-measure"])
    times = np.arange(0, count / 40 + 1, 0.01)
    true, guessed = (
        [hz[(spans[:, 0] <= time) & (time < spans[:, 1])] for time in times]
        for spans, hz in (sides[:2], sides[2:])
    )
    expected = mir_eval.multipitch.evaluate(times, true, times, guessed)
    assert found["frame_precision"] == pytest.approx(100 * expected["Precision"])
    assert found["frame_recall"] == pytest.approx(100 * expected["Recall"])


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
