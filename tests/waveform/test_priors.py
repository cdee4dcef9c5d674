import numpy as np

from pitchprior import Kernel
from pitchprior.waveform.priors import as_prior
from pitchprior.waveform.settings import WaveformSettings

KERNEL = Kernel([100, 200, 4000], [16, 1, 4], [9, 9, 9])


def test_a_prior_is_wider_evener_and_scaled():
    prior = as_prior(KERNEL, 2, WaveformSettings(line_cents=6, weight_power=0.5))
    np.testing.assert_allclose(prior.variances, np.array([4, 1, 2]) / 7)
    np.testing.assert_allclose(prior.decays / (2 * np.pi), [1.43, 1.43, 13.89], atol=0.01)
    plain = WaveformSettings(line_cents=0, weight_power=1, component_level=None)
    np.testing.assert_allclose(as_prior(KERNEL, 2, plain).variances, KERNEL.variances)
