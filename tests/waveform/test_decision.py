import numpy as np
import pytest

from pitchprior.core.notes import Note, piano_roll
from pitchprior.waveform.decision import fit_threshold, rule_for
from pitchprior.waveform.settings import DecisionSettings


def decided(levels, pitches):
    return rule_for(np.array(levels), pitches, DecisionSettings())(-40)


def test_a_source_far_below_the_loudest_is_a_leak():
    levels = np.full((2, 100), -90.0)
    levels[:, 10:80] = [[10], [-15]]
    assert rule_for(levels, [60, 61], DecisionSettings())(-40) == [Note(0.1, 0.8, 60)]


def test_decision_drops_leaks_and_splits_restrikes():
    level = np.full(200, -90.0)
    level[10:60], level[60:110], level[150:154] = np.linspace(0, -25, 50), -2, -5
    assert decided([level], [60]) == [Note(0.1, 0.6, 60), Note(0.6, 1.1, 60)]


@pytest.mark.parametrize(("upper", "level_db", "kept"), [(72, -12, 0), (72, -3, 1), (71, -12, 1)])
def test_decision_takes_a_soft_octave_for_an_overtone(upper, level_db, kept):
    levels = np.full((2, 100), -90.0)
    levels[:, 10:80] = [[0], [level_db]]
    assert [note.pitch for note in decided(levels, [60, upper])] == [60, upper][: 1 + kept]


def test_a_slow_attack_starts_with_its_chord_and_beating_splits_nothing():
    levels = np.full((2, 200), -90.0)
    levels[:, 20:180] = 0
    levels[1, 20:35] = np.linspace(-70, 0, 15)
    levels[0, 20:180] -= 18 * np.sin(np.arange(160) / 6) ** 8
    assert decided(levels, [60, 64]) == [Note(0.2, 1.8, 60), Note(0.2, 1.8, 64)]


@pytest.mark.parametrize("row", [0, 1], ids=["repeated", "another"])
@pytest.mark.parametrize("rest", range(2, 30, 3))
def test_a_note_after_a_short_rest_starts_after_it(rest, row):
    levels = np.full((2, 200), -90.0)
    levels[0, 20:80], levels[row, 80 + rest : 180] = 0, -6
    assert decided(levels, [60, 64]) == [
        Note(0.2, 0.8, 60),
        Note((80 + rest) / 100, 1.8, 60 + 4 * row),
    ]


def test_voices_keep_their_own_edges_and_repeats():
    levels = np.full((2, 200), -90.0)
    levels[0, 20:100], levels[1, 26:106], levels[1, 60:64] = 0, -3, -25
    expected = [Note(0.2, 1.0, 60), Note(0.26, 0.64, 64), Note(0.64, 1.06, 64)]
    assert decided(levels, [60, 64]) == expected


def test_a_soft_note_under_a_held_one_has_its_own_onset_and_offset():
    levels = np.full((2, 300), -90.0)
    levels[0, 20:280], levels[1, 100:150] = 0, -12
    assert decided(levels, [60, 64]) == [Note(0.2, 2.8, 60), Note(1.0, 1.5, 64)]


def test_the_papers_rule_is_a_plain_threshold():
    levels = np.array([[-30, -3, -3, -30, -3.0]])
    notes = rule_for(levels, [60], DecisionSettings(reads="activation"))(-6)
    assert notes == [Note(0.01, 0.03, 60), Note(0.04, 0.05, 60)]


def test_threshold_reads_only_the_known_frames():
    levels, known = np.linspace(0, -70, 200)[None], np.arange(200) < 150
    truth = piano_roll([Note(0, 1, 60)], [60], 200)
    fitted = fit_threshold(levels, [60], truth, known, DecisionSettings())
    assert fitted == pytest.approx(-35, abs=0.5)
    assert fit_threshold(levels, [60], truth | ~known, known, DecisionSettings()) == fitted


@pytest.mark.parametrize(("criterion", "takes_the_tail"), [("f_measure", True), ("errors", False)])
def test_the_criterion_decides_between_a_soft_tail_and_a_longer_leak(criterion, takes_the_tail):
    levels = np.repeat([-10.0, -30.0, -30.0, -80.0], [50, 50, 60, 40])[None]
    truth, known = piano_roll([Note(0, 1, 60)], [60], 200), np.ones(200, bool)
    settings = DecisionSettings(reads="activation", criterion=criterion)
    assert (fit_threshold(levels, [60], truth, known, settings) < -30) == takes_the_tail
