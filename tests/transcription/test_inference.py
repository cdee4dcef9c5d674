import numpy as np
import pytest
from benchmarks.uncertainty import covered, from_the_prior

import pitchprior
from pitchprior import Instrument, Kernel, PitchpriorError, Problem
from pitchprior.core.synthesis import render
from pitchprior.learners import fl
from pitchprior.scoring import si_sdr
from support import DUET, RATE, note_f

SAMPLES = render(DUET, 1.8, RATE)


@pytest.fixture(scope="module")
def duet():
    alone = {n.pitch: SAMPLES[round(n.start * RATE) : round(n.end * RATE)] for n in DUET[:2]}
    return Instrument({pitch: fl.learn(each, RATE, pitch) for pitch, each in alone.items()})


def test_the_posterior_has_a_row_for_each_pitch(duet, tmp_path):
    found = pitchprior.infer(SAMPLES, duet, rate=RATE)
    assert found.pitches == [60, 64] and found.times[-1] == pytest.approx(1.8, abs=0.005)
    assert found.bound[-1] > found.bound[0]
    first, second = found.activation[:, (found.times > 0.1) & (found.times < 0.4)]
    assert first.min() > 10 * second.max()
    assert si_sdr(render([n for n in DUET if n.pitch == 64], 1.8, RATE), found.sources[1]) > 12
    assert len(found.plot(DUET).axes) == 4
    found.save(tmp_path / "a.npz")
    np.testing.assert_array_equal(np.load(tmp_path / "a.npz")["variance"], found.variance)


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
        ({"settings": {"line_cent": 0}}, "waveform.line_cent is not known"),
        ({"settings": {"sweeps": 0}}, "waveform.sweeps=0"),
        ({"settings": {"sweeps": 1.5}}, "waveform.sweeps=1.5"),
        ({"settings": {"line_cents": None}}, "waveform.line_cents=None"),
        ({"settings": {"solver": "adam"}}, "waveform.solver='adam'"),
        ({"settings": {"activation_order": 1}}, "must be 0.5, 1.5 or 2.5"),
        ({"settings": {"lbfgs.iterations": -1}}, "waveform.lbfgs.iterations=-1"),
    ],
)
def test_a_wrong_argument_is_named(duet, options, message):
    with pytest.raises(PitchpriorError, match=message):
        pitchprior.infer(SAMPLES, duet, rate=RATE, **options)


class Smooth(Kernel):
    def covariance(self, lags):
        return np.exp(-np.square(lags))


class Named(Kernel):
    name = "mine"


def test_a_kernel_is_refused_only_if_its_covariance_is_another(duet):
    smooth = Smooth([440], [1], [10])
    for use in (
        lambda: Instrument({60: smooth}),
        lambda: Instrument({60: smooth.strongest(1).normalised()}),
        lambda: pitchprior.add_kernels([smooth, duet.kernels[60]]),
        lambda: pitchprior.infer(
            SAMPLES, duet, rate=RATE, model=lambda own: [Problem("sigmoid", [*own, smooth], 2)]
        ),
    ):
        with pytest.raises(PitchpriorError, match="Smooth: its covariance is not"):
            use()
    assert Instrument({60: Named([440], [1], [10])}).pitches == [60]


@pytest.mark.slow
def test_a_posterior_that_is_too_large_is_refused_with_what_would_fit():
    instrument = Instrument({pitch: Kernel([440], [1], [10]) for pitch in range(21, 109)})
    with pytest.raises(PitchpriorError, match=r"88 pitches over 1800 s .* at most 676 s"):
        pitchprior.infer(np.tile(SAMPLES, 1000), instrument, rate=RATE)


def test_the_settings_decide_the_priors_and_the_priors_are_returned(duet):
    as_learnt = {"line_cents": 0, "weight_power": 1, "component_level": None, "sweeps": 2}
    plain, widened = (
        pitchprior.infer(SAMPLES, duet, rate=RATE, settings=s) for s in (as_learnt, {})
    )
    assert len(plain.bound) == 2 and (widened.kernels[60].decays > duet.kernels[60].decays).any()
    for name in ("frequencies", "variances", "decays"):
        np.testing.assert_allclose(
            getattr(plain.kernels[64], name), getattr(duet.kernels[64], name)
        )


@pytest.mark.parametrize("reads", ["source", "regression"])
def test_a_posterior_gives_its_notes(duet, reads):
    found = pitchprior.infer(SAMPLES, duet, rate=RATE)
    assert note_f(DUET, found.notes({"reads": reads})) == 100
    assert not found.notes({"min_duration_s": 5})
    assert not pitchprior.infer(0 * SAMPLES, duet, rate=RATE).notes({"reads": reads})


@pytest.mark.parametrize("seed", [2, 3])
def test_the_band_of_a_source_covers_a_draw_from_the_prior(seed):
    assert 80 < covered(*from_the_prior(seed, seconds=2)) < 99
