from dataclasses import replace

import numpy as np
import pytest

from pitchprior.spectral.offsets import note_ends
from pitchprior.spectral.onsets import ONSET
from pitchprior.spectral.settings import OffsetSettings
from pitchprior.spectral.sounding import STRIDE

ALONE = OffsetSettings(together=0, leaning=0)


def onsets_at(rows, steps):
    onsets = np.zeros(len(steps), ONSET)
    onsets["row"], onsets["frame"] = rows, STRIDE * np.array(steps)
    return onsets


def held(keys, steps):
    return np.tile(np.float32([0, -12]), (keys, steps, 1))


def dense_end(logits, weight):
    """In steps, by the product of the probabilities for each possible end, on a fine grid."""
    stops = 1 / (1 + np.exp(-logits[:, 1]))
    goes_on = np.exp(weight * logits[:, 0]) * (1 - stops)
    mass = np.array([goes_on[:end].prod() * stop for end, stop in enumerate([*stops, 1])])
    places, fine = np.arange(0.0005, len(mass), 0.001), mass.repeat(1000)
    windows = [
        fine * (np.abs(places - end - 0.5) < max(2.5 / STRIDE, 0.2 * (end - 0.5)))
        for end in range(len(mass))
    ]
    best = max(windows, key=np.sum).cumsum()
    return places[best.searchsorted(best[-1] / 2)] - 1


@pytest.mark.parametrize("seed", range(5))
def test_each_note_ends_in_the_likeliest_part_of_its_own_posterior(seed):
    random = np.random.default_rng(seed)
    logits = random.normal((0, -3), 2, (200, 2)).astype(np.float32)
    steps = np.r_[np.sort(random.choice(np.arange(0, 200, 2), 15, replace=False)), 200]
    ends = note_ends(onsets_at(0, steps[:-1]), logits[None], ALONE)
    for end, first, last in zip(ends, steps[:-1], steps[1:], strict=True):
        length = dense_end(logits[first:last].astype(float), ALONE.frame_weight)
        assert end / STRIDE == pytest.approx(min(first + max(length, 1), last), abs=0.01)


def test_an_end_does_not_fall_between_the_release_of_the_key_and_that_of_the_pedal():
    logits = held(1, 100)
    logits[0, 10, 1], logits[0, 11:60, 1], logits[0, 60, 1] = -0.2, -5, 9
    (end,) = note_ends(onsets_at(0, [0]), logits, ALONE)
    assert end / STRIDE == pytest.approx(9.5, abs=0.2)


def test_a_doubtful_note_ends_when_the_others_are_damped():
    logits = held(5, 100)
    logits[:4, 30, 1], logits[4, 30, 1], logits[4, 70, 1] = 9, -0.1, 9
    onsets = onsets_at(range(5), [0] * 5)
    alone, together = (
        note_ends(onsets, logits, replace(ALONE, together=weight))[-1] / STRIDE
        for weight in (0, OffsetSettings().together)
    )
    assert alone == pytest.approx(69.5, abs=0.1) and together == pytest.approx(29.5, abs=0.1)
