import numpy as np
import pytest

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note, piano_roll, pitch_to_hz
from pitchprior.core.synthesis import pluck, render
from pitchprior.learners import fl
from pitchprior.scoring import si_sdr
from pitchprior.waveform.decision import fit_threshold, rule_for
from pitchprior.waveform.engine import infer
from pitchprior.waveform.links import LINKS
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings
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
    assert (posterior.lower < 0.999 * posterior.upper).mean() > 0.99
    assert np.mean(posterior.activation <= posterior.upper) > 0.99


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


@pytest.mark.parametrize("link", LINKS.values())
def test_link_gradients_match_finite_differences(link):
    random = np.random.default_rng(0)
    mean = link.invert(random.uniform(0.1, 0.6, (1, 3)))
    variance, linear, half = np.full_like(mean, 0.2), random.normal(size=(1, 3)), np.tri(3)
    quadratic = (half @ half.T)[None]

    def objective(shifted):
        moments = link(shifted, variance)
        return (linear * moments.first).sum() - (quadratic * moments.second).sum() / 2

    steps = 1e-5 * np.eye(mean.shape[1])
    numeric = [(objective(mean + step) - objective(mean - step)) / 2e-5 for step in steps]
    gradient, _ = link(mean, variance).newton_terms(linear, quadratic)
    np.testing.assert_allclose(gradient[0], numeric, atol=1e-6)


def decided(levels, pitches):
    return rule_for(np.array(levels), pitches, DecisionSettings())(-40)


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


def test_a_soft_note_under_a_held_one_has_its_own_ends():
    levels = np.full((2, 300), -90.0)
    levels[0, 20:280], levels[1, 100:150] = 0, -12
    assert decided(levels, [60, 64]) == [Note(0.2, 2.8, 60), Note(1.0, 1.5, 64)]


def test_the_papers_rule_is_a_plain_threshold():
    levels = np.array([[-30, -3, -3, -30, -3.0]])
    notes = rule_for(levels, [60], DecisionSettings(reads="activation"))(-6)
    assert notes == [Note(0.01, 0.03, 60), Note(0.04, 0.05, 60)]


def test_phi_uses_its_range_so_the_two_links_differ():
    sig, sof = (infer(MIXTURE, RATE, kernels(), model).activation for model in ("sig", "sof"))
    assert sig.max() > 0.5 and sig.sum(axis=0).max() > 1 > sof.sum(axis=0).max()


def test_threshold_reads_only_the_known_frames():
    levels, known = np.linspace(0, -70, 200)[None], np.arange(200) < 150
    truth = piano_roll([Note(0, 1, 60)], [60], 200)
    fitted = fit_threshold(levels, [60], truth, known, DecisionSettings())
    assert fitted == pytest.approx(-35, abs=0.5)
    assert fit_threshold(levels, [60], truth | ~known, known, DecisionSettings()) == fitted
