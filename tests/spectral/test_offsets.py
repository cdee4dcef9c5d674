import numpy as np
import pytest

from pitchprior.spectral.offsets import note_spans
from pitchprior.spectral.onsets import ONSET
from pitchprior.spectral.settings import OffsetSettings
from pitchprior.spectral.sounding import STRIDE


def onsets_at(frames, probabilities):
    onsets = np.zeros(len(frames), ONSET)
    onsets["frame"], onsets["probability"] = frames, probabilities
    return onsets


def median_stop(logits, weight):
    """By the product of the probabilities, for each possible end in turn."""
    stops = 1 / (1 + np.exp(-logits[:, 1]))
    goes_on = np.exp(weight * logits[:, 0]) * (1 - stops)
    mass = np.cumsum([goes_on[:end].prod() * stop for end, stop in enumerate([*stops, 1])])
    return np.flatnonzero(mass >= mass[-1] / 2)[0]


@pytest.mark.parametrize("seed", range(5))
def test_each_note_ends_at_the_median_of_its_own_posterior(seed):
    random, settings = np.random.default_rng(seed), OffsetSettings()
    logits = random.normal((0, -3), 2, (200, 2)).astype(np.float32)
    steps = np.r_[np.sort(random.choice(np.arange(0, 200, 2), 15, replace=False)), 200]
    spans = note_spans(onsets_at(STRIDE * steps[:-1], 1), 0.5, logits, settings)
    assert [index for index, _ in spans] == list(range(15))
    for (_, end), first, last in zip(spans, steps, steps[1:]):
        length = median_stop(logits[first:last].astype(float), settings.frame_weight)
        assert end == STRIDE * (first + max(length - 0.5, 1))


def test_a_key_that_clearly_sounds_starts_at_the_likeliest_weak_onset_near_by():
    logits = np.tile(np.float32([-8, 0]), (100, 1))
    logits[20:40] = logits[70:90] = 3, -5
    weak = onsets_at([36, 41, 100], [0.1, 0.3, 0.4])
    assert note_spans(weak, 0.5, logits, OffsetSettings()) == [(1, 39.5 * STRIDE)]
