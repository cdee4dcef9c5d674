"""The paper's solver, in place of the structured one. Importing it loads TensorFlow."""

from functools import lru_cache

from pitchprior.core.arrays import Array
from pitchprior.gp.window import WindowFit
from pitchprior.waveform.links import LINKS
from pitchprior.waveform.models import Problem
from pitchprior.waveform.posterior import BAND_DEVIATIONS, Posterior
from pitchprior.waveform.settings import WaveformSettings

_window_fit = lru_cache(maxsize=3)(WindowFit)  # LOO on three pitches takes turns


def solve(samples: Array, rate: int, problem: Problem, settings: WaveformSettings) -> Posterior:
    options = settings.lbfgs
    mean, variance, bound = _window_fit(
        len(samples),
        rate,
        problem.link,
        tuple(problem.kernels),
        inducing_every=options.inducing_every,
        iterations=options.iterations,
        noise_variance=options.noise_variance,
        joint=options.quadrature == "joint",
        points=options.points,
        whiten=options.whiten,
        train_activation=options.train_activation,
        activation_prior=(settings.activation_variance, settings.activation_lengthscale_s),
    ).fit(samples)
    count, block = len(problem.kernels), round(settings.block_s * rate)
    moments = LINKS[problem.link](mean[:, count:], variance[:, count:])
    centres = slice(block // 2, None, block)
    lower, upper = moments.band(BAND_DEVIATIONS)[:, centres]
    sources = moments.first * mean[:, :count]
    return Posterior(moments.first[centres].T, lower.T, upper.T, sources.T, bound)
