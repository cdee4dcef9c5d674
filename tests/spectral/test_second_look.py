import numpy as np
import pytest

from pitchprior import transcribe
from pitchprior.spectral.onsets import ONSET
from pitchprior.spectral.second_look import _sums_near, looked_at_again
from playing import in_turn, lenient_f, tone
from support import RATE


def odds_of_a_doubtful_onset(sounding_logit):
    """Return the rescored probability of a weak onset at frame 150, on a key struck at frame 10."""
    onsets = np.array([(40, 10, 0.99, 4, 1, 0.9, 0), (40, 150, 0.6, 0, 1, 0.9, 0)], ONSET)
    logits = np.full((88, 150, 2), -8, np.float16)
    logits[40, 5:120, 0], logits[40, 40:75, 0] = 5, sounding_logit
    return looked_at_again(onsets, logits)["probability"][1]


def test_a_doubtful_onset_is_believed_after_a_rest_more_than_within_a_note():
    assert odds_of_a_doubtful_onset(5) < min(odds_of_a_doubtful_onset(-8), 0.5)


def test_no_onsets_need_no_second_look():
    assert not len(looked_at_again(np.zeros(0, ONSET), np.zeros((88, 150, 2), np.float16)))


def test_the_sums_equal_dense_ones():
    places, values, centres = np.random.default_rng(0).uniform(0, 30, (3, 50))
    dense = (np.abs(centres[:, None] - places) < 4) @ values
    assert _sums_near(places, values, centres, 4) == pytest.approx(dense)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*is tuned")
def test_a_long_note_of_a_section_with_a_change_of_bow_is_one_note():
    random = np.random.default_rng(0)

    def player(pitch, seconds):
        hz, phase, offset = random.uniform(5, 6.5), random.uniform(0, 7), random.normal(0, 0.06)
        return tone(
            pitch, seconds, bend=lambda t: offset + 0.2 * np.sin(6.28 * hz * t + phase), attack=0.2
        )

    def section(pitch, seconds):
        sound = sum(player(pitch, seconds) for _ in range(4))
        return sound * np.interp(np.arange(len(sound)) / RATE, [2.9, 3, 3.1], [1, 0.5, 1])

    samples, notes = in_turn([57, 64, 71, 76, 81, 62], 5, 0.5, section)
    assert lenient_f(notes, transcribe(samples, rate=RATE)) > 85
