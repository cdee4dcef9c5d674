import numpy as np
import pytest

from pitchprior.spectral.onsets import ONSET, SHORTEST_REPEAT, suppress_duplicates


def onsets_at(frames, probabilities, rows=40):
    onsets = np.zeros(len(frames), ONSET)
    onsets["row"], onsets["frame"], onsets["probability"] = rows, frames, probabilities
    return onsets


@pytest.mark.parametrize(
    ("frames", "probabilities", "kept"),
    [((0, 1, 2), (0.9, 0.65, 0.8), [0]), ((0, 2, 4), (0.9, 0.8, 0.7), [0, 4])],
)
def test_only_an_onset_that_stays_removes_others(frames, probabilities, kept):
    assert suppress_duplicates(onsets_at(frames, probabilities))["frame"].tolist() == kept


@pytest.mark.parametrize("seed", range(5))
def test_suppression_equals_the_greedy_choice(seed):
    random = np.random.default_rng(seed)
    onsets = onsets_at(random.uniform(0, 40, 60), random.random(60), random.integers(3, size=60))
    kept = []
    for row, frame, *_ in sorted(onsets.tolist(), key=lambda onset: -onset[2]):
        if all(row != other or abs(frame - at) >= SHORTEST_REPEAT for other, at in kept):
            kept.append((row, frame))
    assert suppress_duplicates(onsets)[["row", "frame"]].tolist() == sorted(kept)
