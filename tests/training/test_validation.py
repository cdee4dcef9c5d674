from dataclasses import replace

from pitchprior.training.validation import mean_scores
from support import melody, play


def test_recordings_are_scored_at_their_reference_pitch(tmp_path):
    notes = melody(0)
    low = play(tmp_path / "a.wav", notes, cents=-101)
    scores = mean_scores([(low, notes)], 415)
    assert scores["note_f_measure"] > 90 and "velocity_correlation" in scores
    unstated = mean_scores([(low, [replace(note, velocity=None) for note in notes])])
    assert unstated["note_f_measure"] < 20 and "velocity_correlation" not in unstated
