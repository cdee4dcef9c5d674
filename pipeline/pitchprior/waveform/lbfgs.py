"""The paper's L-BFGS solver, as an alternative to `solver`. Importing it loads TensorFlow."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.draws import Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.gp.projection import InducingGrid
from pitchprior.gp.window import ActivationPrior, WindowSettings, fit_window
from pitchprior.waveform.links import link_of
from pitchprior.waveform.models import Problem
from pitchprior.waveform.posterior import Posterior
from pitchprior.waveform.settings import WaveformSettings


def solve(
    samples: Array, rate: int, problem: Problem, settings: WaveformSettings, draw: Draw
) -> Posterior:
    """Infer the posterior of `problem` on one window, by L-BFGS on the ELBO of `gp.window`."""
    if problem.activation:
        raise PitchpriorError(
            "the solver lbfgs does not support a model's own activation prior. Choose "
            "waveform.solver=structured, as recipe=ours does."
        )
    options, count = settings.lbfgs, len(problem.kernels)
    window = WindowSettings(
        InducingGrid(len(samples), options.inducing_every, rate),
        problem.link,
        count,
        ActivationPrior(
            settings.activation_variance,
            settings.activation_lengthscale_s,
            options.activation_order,
            options.train_activation,
        ),
        options.noise_variance,
        options.quadrature == "joint",
        options.points,
        options.whiten,
    )
    mean, variance, bound = fit_window(
        samples,
        problem.kernels,
        window,
        options.iterations,
        start_at_samples=options.start_at_samples,
        draw=draw,
    )
    link, block = link_of(problem.link), round(settings.block_s * rate)
    moments, centres = link(mean[:, count:], variance[:, count:]), slice(block // 2, None, block)
    g_mean, g_variance = mean[centres, count:], variance[centres, count:]
    activation = link(g_mean, np.zeros_like(g_variance) if options.link_of_mean else g_variance)
    sources = moments.first * mean[:, :count]
    squares = np.einsum("nmm->nm", moments.second) * (mean**2 + variance)[:, :count]
    return Posterior(activation.first.T, (squares - sources**2)[centres].T, sources.T, bound)
