import numpy as np
import pytest

import pitchprior
from pitchprior import Instrument, PitchpriorError, Problem
from pitchprior.core.synthesis import render
from pitchprior.learners import fl
from pitchprior.scoring import si_sdr
from support import DUET, RATE

SAMPLES = render(DUET, 1.8, RATE)


@pytest.fixture(scope="module")
def duet():
    alone = {n.pitch: SAMPLES[round(n.start * RATE) : round(n.end * RATE)] for n in DUET[:2]}
    return Instrument({pitch: fl.learn(each, RATE, pitch) for pitch, each in alone.items()})


def test_the_posterior_has_a_row_for_each_pitch(duet, tmp_path):
    found = pitchprior.infer(SAMPLES, duet, rate=RATE)
    assert found.pitches == [60, 64] and found.times[-1] == pytest.approx(1.8, abs=0.005)
    assert (found.lower <= found.upper).all() and found.bound[-1] > found.bound[0]
    first, second = found.activation[:, (found.times > 0.1) & (found.times < 0.4)]
    assert first.min() > 10 * second.max()
    assert si_sdr(render([n for n in DUET if n.pitch == 64], 1.8, RATE), found.sources[1]) > 12
    assert len(found.plot(DUET).axes) == 4
    found.save(tmp_path / "a.npz")
    np.testing.assert_array_equal(np.load(tmp_path / "a.npz")["upper"], found.upper)


@pytest.mark.slow
def test_a_whole_keyboard_is_solved_for_the_pitches_that_sound():
    found = pitchprior.infer(SAMPLES, None, rate=RATE)
    assert found.pitches == [60, 64] and si_sdr(SAMPLES, found.sources.sum(axis=0)) > 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pitches": [61]}, "no kernel for pitch 61"),
        ({"pitches": []}, "no pitch to look for"),
        ({"model": "gis"}, "Choose sig, sof or loo"),
        ({"model": lambda kernels: [Problem("sigmoid", kernels, 1)]}, "keep 1 sources, for 2"),
    ],
)
def test_a_wrong_argument_is_named(duet, options, message):
    with pytest.raises(PitchpriorError, match=message):
        pitchprior.infer(SAMPLES, duet, rate=RATE, **options)
