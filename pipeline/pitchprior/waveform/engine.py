"""Join the windows of a recording into one posterior, or into the sources' levels only."""

from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array, decibels
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import FRAME_S, first_frame
from pitchprior.waveform.models import ProblemBuilder
from pitchprior.waveform.posterior import Posterior
from pitchprior.waveform.residual import share_residual, source_variance
from pitchprior.waveform.settings import WaveformSettings
from pitchprior.waveform.windows import WindowedModel

MAX_POSTERIOR_BYTES = 4e9


def infer(
    samples: Array,
    rate: int,
    kernels: Sequence[Kernel],
    model: str | ProblemBuilder = "sig",
    settings: WaveformSettings | None = None,
) -> Posterior:
    """Infer the posterior, with one source for each kernel. See `WindowedModel` for arguments."""
    settings = settings or WaveformSettings()
    return posterior_of(WindowedModel(samples, rate, kernels, model, settings))


def posterior_of(model: WindowedModel, label: str | None = None) -> Posterior:
    """Solve every window, and cross-fade the posteriors at the recording's original level.

    If `label` is given, a progress bar is shown.

    Raises:
        PitchpriorError: if the result would be too large, or a window's inference diverges.
    """
    length, count, block = len(model.samples), len(model.priors), model.block
    require_room(length, model.rate, count, model.settings)
    activation, variance = np.zeros((2, count, model.windows[-1].stop))
    sources = np.zeros((count, model.windows[-1].stop * block), np.float32)
    bounds = []
    for window, excerpt, rows, part in model.solved(label=label):
        blocks, found = slice(window.start, window.stop), part.sources
        activation[rows, blocks] += window.fade(1) * part.activation
        spread = np.maximum(part.variance, source_variance(excerpt, found, model.rate, block))
        variance[rows, blocks] += model.peak**2 * window.fade(1) * spread
        if model.settings.share_residual:
            found = share_residual(excerpt, found, model.rate)
        span = slice(window.start * block, window.stop * block)
        sources[rows, span] += model.peak * window.fade(block) * found
        bounds.append(part.bound)
    used = np.s_[:, : -(-length // block)]
    return Posterior(
        activation[used], variance[used], sources[:, :length], model.mean_bound(bounds)
    )


def levels_of(model: WindowedModel, label: str | None = None) -> tuple[Array, Array]:
    """Return the sources' levels and the ELBO, without keeping the sources' audio in memory.

    Levels are [sources, frames], in dB relative to the recording's loud passages.
    """
    frame, bounds = round(FRAME_S * model.rate), []
    frames = model.windows[-1].stop * model.block // frame + 2
    energy = np.zeros((len(model.priors), frames), np.float32)
    for window, excerpt, rows, part in model.solved(label=label):
        in_frame = (window.start * model.block + np.arange(len(excerpt)) + frame // 2) // frame
        own, starts = np.unique(in_frame, return_index=True)
        squares = window.fade(model.block) * part.sources**2
        energy[np.c_[rows], own] += np.add.reduceat(squares, starts, axis=1)
        bounds.append(part.bound)
    energy /= frame * model.amplitude**2
    levels = decibels(energy[:, : first_frame(len(model.samples) / model.rate)])
    return levels, model.mean_bound(bounds)


def require_room(length: int, rate: int, pitches: int, settings: WaveformSettings) -> None:
    """Raise an error if the posterior of `pitches` sources over `length` samples is too large."""
    sample_bytes = pitches * (4 + 2 * 8 / round(settings.block_s * rate))
    if length * sample_bytes > MAX_POSTERIOR_BYTES:
        raise PitchpriorError(
            f"the posterior of {pitches} pitches over {length / rate:.0f} s would take "
            f"{length * sample_bytes / 1e9:.1f} GB, over the limit of "
            f"{MAX_POSTERIOR_BYTES / 1e9:g} GB. Give fewer pitches, or at most "
            f"{MAX_POSTERIOR_BYTES / sample_bytes // rate:.0f} s at a time."
        )
