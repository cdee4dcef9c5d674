import tracemalloc
from dataclasses import replace

import mir_eval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pitchprior
from pitchprior import score
from pitchprior.core.matching import note_f
from pitchprior.core.notes import Note, pitch_to_hz
from pitchprior.scoring import (
    VELOCITY_KEYS,
    average_precision,
    confidence_counts,
    counted_frame_scores,
    frame_errors,
    frame_scores,
    note_scores,
    si_sdr,
    velocity_scores,
)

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


def played_and_heard(seed, count, seconds, keys):
    """Notes, and nine in ten of them with errors of onset and of velocity, on another scale."""
    random = np.random.default_rng(seed)
    starts, pitches = random.uniform(1, seconds, count), 21 + random.integers(keys, size=count)
    velocities = random.integers(20, 110, count)
    heard = (
        starts + random.normal(0, 0.03, count),
        30 + velocities // 2 + random.integers(12, size=count),
    )
    true, found = (
        [Note(t, t + 0.2, int(p), int(v)) for t, p, v in zip(times, pitches, levels)]
        for times, levels in ((starts, velocities), heard)
    )
    return true, found[count // 10 :]


@pytest.mark.parametrize(("seed", "count", "seconds"), [(0, 30, 5), (1, 200, 3), (2, 1500, 100)])
def test_velocity_scores_equal_dense_mir_eval(seed, count, seconds):
    sides = played_and_heard(seed, count, seconds, keys=3)
    true, found = (
        (
            np.array([(note.start, note.end) for note in notes]),
            np.array([pitch_to_hz(note.pitch) for note in notes]),
            np.array([note.velocity for note in notes]),
        )
        for notes in sides
    )
    *parts, _ = mir_eval.transcription_velocity.precision_recall_f1_overlap(
        *true, *found, offset_ratio=None
    )
    pairs = mir_eval.transcription.match_notes(*true[:2], *found[:2], offset_ratio=None)
    correlation = np.corrcoef([(true[2][i], found[2][j]) for i, j in pairs], rowvar=False)[0, 1]
    scores = score(*sides)
    assert [scores[key] for key in VELOCITY_KEYS] == pytest.approx(
        [*(100 * part for part in parts), correlation]
    )
    assert 0 < scores["note_velocity_f_measure"] < scores["note_f_measure"]


def test_a_wider_tolerance_matches_the_later_notes_in_every_group():
    true = [Note(0.3 * i, 0.3 * i + 0.2, 60) for i in range(600)]
    delays = np.random.default_rng(0).uniform(0, 0.14, len(true))
    found = [replace(note, start=note.start + delay) for note, delay in zip(true, delays)]
    assert note_f(true, found, tolerance_s=0.1) == np.mean(delays.round(4) <= 0.1)


@pytest.mark.slow
def test_velocities_of_an_hour_need_little_memory():
    sides = played_and_heard(0, 40_000, 3600, keys=88)
    tracemalloc.start()
    try:
        assert velocity_scores(*sides)["velocity_correlation"] > 0.9
        assert tracemalloc.get_traced_memory()[1] < 50e6  # one dense matrix takes 11 GB
    finally:
        tracemalloc.stop()


PLAYED = [Note(0, 1, 60, 40), Note(1, 2, 62, 90), Note(2, 3, 64, 60)]


@pytest.mark.parametrize("velocities", [(None, None, None), (40, None, 60), (80, 80, 80)])
def test_missing_and_default_velocities_are_not_scored(velocities):
    other = [replace(note, velocity=each) for note, each in zip(PLAYED, velocities)]
    assert velocity_scores(PLAYED, other) == velocity_scores(other, PLAYED) == {}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("estimate", "f_measure"),
    [([], 0), (PLAYED[:1], 50), ([Note(0, 1, 70, 40), Note(1, 2, 70, 90)], 0)],
)
def test_too_few_matches_have_no_correlation(estimate, f_measure):
    scores = velocity_scores(PLAYED, estimate)
    assert scores["note_velocity_f_measure"] == pytest.approx(f_measure)
    assert "velocity_correlation" not in scores


def test_a_note_may_start_before_zero_and_only_a_reference_needs_a_length():
    assert pitchprior.score([Note(-0.02, 1, 60)], [Note(0, 1, 60)])["note_f_measure"] == 100
    assert pitchprior.score([Note(1, 2, 60)], [Note(1, 1, 60)])["note_f_measure"] == 100
    with pytest.raises(pitchprior.PitchpriorError, match="a reference note runs from 1 to 1 s"):
        pitchprior.score([Note(1, 1, 60)], [Note(1, 2, 60)])


def test_si_sdr_ignores_scale():
    phase = np.arange(1000) * np.pi / 50
    assert si_sdr(np.sin(phase), 7 * (np.sin(phase) + 0.1 * np.cos(phase))) == pytest.approx(20)


@pytest.mark.parametrize("seed", range(5))
def test_the_scores_of_musicnets_paper_equal_those_of_mir_eval_and_scikit_learn(seed):
    from mir_eval import multipitch
    from sklearn.metrics import average_precision_score

    random = np.random.default_rng(seed)
    reference = random.random((6, 40)) < 0.3
    confidences = (random.random((6, 40)) + 0.4 * reference).round(1) * (
        random.random((6, 40)) < 0.5
    )
    expected = 100 * average_precision_score(reference.ravel(), confidences.ravel())
    assert average_precision([confidence_counts(reference, confidences)]) == pytest.approx(expected)
    pieces = zip(*(np.array_split(roll, 3, axis=1) for roll in (reference, confidences)))
    assert average_precision(confidence_counts(*each) for each in pieces) == pytest.approx(expected)
    times, hz = np.arange(40) / 100, 220 * 2 ** (np.arange(6) / 12)
    true, found = ([hz[frame] for frame in roll.T] for roll in (reference, confidences > 0))
    theirs = multipitch.evaluate(times, true, times, found)
    ours = list(frame_errors(reference, confidences > 0).values())
    assert ours == pytest.approx([100 * theirs["Accuracy"], 100 * theirs["Total Error"]])
