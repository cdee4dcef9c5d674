import numpy as np
import pytest

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note, pitch_to_hz
from pitchprior.core.synthesis import pluck, render
from pitchprior.learners import fl
from pitchprior.scoring import si_sdr
from pitchprior.waveform.engine import infer, levels_of
from pitchprior.waveform.posterior import frame_levels
from pitchprior.waveform.settings import WaveformSettings
from pitchprior.waveform.windows import WindowedModel
from support import RATE

PITCHES = [57, 61, 66, 71, 74]
NOTES = [Note(0.1, 1.9, 57), Note(0.4, 1.2, 66), Note(0.9, 1.7, 74)]
STEMS = np.array([render([n for n in NOTES if n.pitch == p], 2, RATE) for p in PITCHES])
MIXTURE = STEMS.sum(axis=0)


def kernels(order=0.5):
    return [fl.learn(pluck(pitch_to_hz(p), 1, RATE), RATE, p, order=order) for p in PITCHES]


@pytest.mark.parametrize(
    ("model", "order"), [("sig", 0.5), ("sof", 0.5), ("loo", 0.5), ("sig", 1.5), ("sig", 2.5)]
)
def test_five_pitches_are_separated(model, order):
    posterior = infer(MIXTURE, RATE, kernels(order), model)
    for stem, source in zip(STEMS, posterior.sources):
        assert si_sdr(stem, source) > 12 if stem.any() else source.std() < 0.05 * MIXTURE.std()


def test_window_borders_leave_no_seams():
    whole = infer(MIXTURE, RATE, kernels()).sources
    windowed = infer(MIXTURE, RATE, kernels(), settings=WaveformSettings(window_s=0.5)).sources
    at_borders = np.r_[7600:8400, 15600:16400, 23600:24400]
    assert np.std((whole - windowed)[:, at_borders]) < 0.03 * whole[:, at_borders].std()


def test_level_does_not_matter_and_noise_needs_no_retuning():
    loud = infer(MIXTURE, RATE, kernels()).sources
    np.testing.assert_allclose(1e4 * infer(MIXTURE / 1e4, RATE, kernels()).sources, loud, atol=1e-4)
    noise = MIXTURE.std() * np.random.default_rng(0).normal(size=len(MIXTURE))
    assert si_sdr(STEMS[0], infer(MIXTURE + noise, RATE, kernels()).sources[0]) > 10


def test_sustained_notes_with_vibrato_are_separated():
    time = np.arange(RATE) / RATE

    def bowed(pitch, start):
        phase = 2 * np.pi * pitch_to_hz(pitch) * (time + 1.5e-4 * np.sin(34 * time + start))
        return sum(np.sin(n * phase) / n for n in range(1, 9))

    learnt = [fl.learn(bowed(pitch, 0), RATE, pitch) for pitch in (57, 63)]
    stems = [bowed(57, 1), bowed(63, 2) * (time > 0.4)]
    for stem, source in zip(stems, infer(sum(stems), RATE, learnt).sources):
        assert si_sdr(stem, source) > 10


def test_sources_with_the_residual_sum_to_the_mixture():
    settings = WaveformSettings(share_residual=True, window_s=0.7)
    sources = infer(MIXTURE, RATE, kernels(), "loo", settings).sources
    np.testing.assert_allclose(sources.sum(axis=0), MIXTURE, atol=1e-5)


def test_silence_gives_silence():
    assert not infer(np.zeros(3000), RATE, kernels()).sources.any()


def test_divergence_is_an_error():
    with pytest.raises(PitchpriorError, match="diverged"):
        infer(
            MIXTURE,
            RATE,
            [Kernel([220], [1], [1e-300], 2.5)],
            "sig",
            WaveformSettings(line_cents=0),
        )


def test_phi_uses_its_range_so_the_two_links_differ():
    sig, sof = (infer(MIXTURE, RATE, kernels(), model).activation for model in ("sig", "sof"))
    assert sig.max() > 0.5 and sig.sum(axis=0).max() > 1 > sof.sum(axis=0).max()


@pytest.mark.parametrize("model", ["sig", "sof", "loo"])
def test_a_window_drops_its_silent_sources(model):
    dropped = infer(MIXTURE, RATE, kernels(), model, WaveformSettings(most_sources=3)).sources
    assert [bool(row.any()) for row in dropped] == [bool(stem.any()) for stem in STEMS]
    assert all(si_sdr(stem, row) > 12 for stem, row in zip(STEMS, dropped) if stem.any())


@pytest.mark.parametrize("block_s", [0.005, 0.003])
def test_streamed_levels_are_those_of_the_whole_posterior(block_s):
    settings = WaveformSettings(window_s=0.5, most_sources=4, block_s=block_s)
    model = WindowedModel(MIXTURE, RATE, kernels(), "sig", settings)
    (levels, bound), dense = levels_of(model), infer(MIXTURE, RATE, kernels(), "sig", settings)
    expected = frame_levels(dense.sources / (model.peak * model.amplitude), RATE, 200)
    np.testing.assert_allclose(levels[expected > -20], expected[expected > -20], atol=0.3)
    np.testing.assert_array_equal(bound, dense.bound)
