import numpy as np
import pytest

from pitchprior.training.beats.composed import composed_example
from pitchprior.training.beats.examples import mean_beat_scores
from pitchprior.training.beats.fit import fit_beat_weights


@pytest.mark.slow
def test_a_short_fit_tracks_other_pieces():
    random = np.random.default_rng(5)
    examples = [composed_example(random) for _ in range(14)]
    scores = mean_beat_scores(examples[6:], fit_beat_weights(examples[:6], 10, 40, seed=0))
    assert scores["hinted_beat_f_measure"] > 70 and scores["hinted_downbeat_f_measure"] > 55
