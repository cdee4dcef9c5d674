"""Inference over a recording of any length, in overlapping windows that are cross-faded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.kernel import Kernel, require_matern
from pitchprior.core.threads import parallel_map
from pitchprior.waveform import models, solver
from pitchprior.waveform.links import link_of
from pitchprior.waveform.models import loo, sig, sof
from pitchprior.waveform.posterior import Posterior
from pitchprior.waveform.priors import as_prior, loud_amplitude
from pitchprior.waveform.residual import share_residual
from pitchprior.waveform.settings import WaveformSettings

Solve = Callable[[Array, int, models.Problem, WaveformSettings], Posterior]
MAX_POSTERIOR_BYTES = 4e9
_MODELS = {"sig": sig.problems, "sof": sof.problems, "loo": loo.problems}


@dataclass(frozen=True)
class _Window:
    """Blocks `start` to `stop`, of which `rise` and `fall` are shared with its neighbours."""

    start: int
    stop: int
    rise: int
    fall: int

    def fade(self, points_per_block: int) -> Array:
        """Weights that sum to 1 across windows. They are near 0 where a window lacks context."""
        weights = np.ones((self.stop - self.start) * points_per_block)
        for view, blocks in ((weights, self.rise), (weights[::-1], self.fall)):
            count = blocks * points_per_block
            ramp = np.clip(2 * (np.arange(count) + 0.5) / max(count, 1) - 0.5, 0, 1)
            view[:count] *= np.sin(np.pi / 2 * ramp) ** 2
        return weights


def infer(
    samples: Array,
    rate: int,
    kernels: Sequence[Kernel],
    model: str | models.ProblemBuilder = "sig",
    settings: WaveformSettings | None = None,
    *,
    label: str | None = None,
    context: Array | None = None,
    draw: Draw = NO_DRAW,
) -> Posterior:
    """The posterior of one source for each kernel.

    Args:
        samples: mono audio, at any level.
        rate: in Hz.
        kernels: as they were learnt. `priors.as_prior` fits them to this recording.
        model: "sig", "sof", "loo", or a function from kernels to a list of `Problem`.
        settings: the section `waveform`.
        label: of a progress bar, if there is to be one.
        context: the recording that `samples` are part of, from which the level is read.
        draw: changes the start of the solver lbfgs in its last bits.

    Raises:
        PitchpriorError: if the result would be too large, or a window's inference diverges.
    """
    settings = settings or WaveformSettings()
    block = round(settings.block_s * rate)
    blocks = -(-len(samples) // block)
    context = samples if context is None else context
    peak = float(max(context.max(), -context.min())) or 1.0
    amplitude = loud_amplitude(context, rate) / peak or 1.0
    if not callable(model) and model not in _MODELS:
        raise PitchpriorError(
            f"the model is {model!r}. Choose sig, sof or loo, or give a function."
        )
    split = _MODELS[model] if isinstance(model, str) else model
    require_room(len(samples), rate, len(kernels), settings)
    problems = split([as_prior(each, amplitude, settings) for each in kernels])
    _require_usable(problems, len(kernels))
    windows = _windows(blocks, settings)
    solve: Solve = solver.solve
    mapper: Callable = parallel_map if len(windows) > 1 else map
    if settings.solver == "lbfgs":
        from pitchprior.waveform import lbfgs

        solve = partial(lbfgs.solve, draw=draw)
        mapper = parallel_map  # which holds BLAS to one way of rounding

    def solve_window(window: _Window) -> Posterior:
        excerpt = np.zeros((window.stop - window.start) * block)
        present = samples[window.start * block : window.stop * block]
        excerpt[: len(present)] = present / peak
        run = partial(_solve_or_explain, solve, window.start * block / rate)
        parts = [run(excerpt, rate, problem, settings) for problem in problems]

        def pitched(name: str) -> Array:  # without the sources that only explain away
            return np.vstack([getattr(a, name)[: b.kept] for a, b in zip(parts, problems)])

        sources = pitched("sources")
        if settings.share_residual:
            sources = share_residual(excerpt, sources, rate)
        bound = np.mean([part.bound for part in parts], axis=0)
        return Posterior(pitched("activation"), pitched("lower"), pitched("upper"), sources, bound)

    curves = np.zeros((3, len(kernels), windows[-1].stop))
    sources = np.zeros((len(kernels), windows[-1].stop * block), np.float32)
    bounds = []
    results = progress(mapper(solve_window, windows), label, len(windows))
    for part, window in zip(results, windows):
        own_curves = np.stack([part.activation, part.lower, part.upper])
        curves[..., window.start : window.stop] += window.fade(1) * own_curves
        span = slice(window.start * block, window.stop * block)
        sources[:, span] += peak * window.fade(block) * part.sources
        bounds.append(part.bound)
    activation, lower, upper = curves[..., :blocks]
    bound = np.average(bounds, axis=0, weights=[each.stop - each.start for each in windows])
    return Posterior(activation, lower, upper, sources[:, : len(samples)], bound)


def require_room(length: int, rate: int, pitches: int, settings: WaveformSettings) -> None:
    """Refuse `length` samples if the sources and activations of `pitches` would be too large."""
    sample_bytes = pitches * (4 + 3 * 8 / round(settings.block_s * rate))
    if length * sample_bytes > MAX_POSTERIOR_BYTES:
        raise PitchpriorError(
            f"the posterior of {pitches} pitches over {length / rate:.0f} s would take "
            f"{length * sample_bytes / 1e9:.1f} GB, over the limit of "
            f"{MAX_POSTERIOR_BYTES / 1e9:g} GB. Give fewer pitches, or at most "
            f"{MAX_POSTERIOR_BYTES / sample_bytes // rate:.0f} s at a time."
        )


def _require_usable(problems: Sequence[models.Problem], pitches: int) -> None:
    for problem in problems:
        link_of(problem.link)
        require_matern(problem.kernels)
    if (kept := sum(problem.kept for problem in problems)) != pitches:
        raise PitchpriorError(
            f"the model's problems keep {kept} sources, for {pitches} pitches. Keep each once."
        )


def _windows(blocks: int, settings: WaveformSettings) -> list[_Window]:
    """Windows of nearly equal length, cut on knots so that neighbours share them."""
    knot = settings.knot_blocks
    interval_s = knot * settings.block_s
    intervals = -(-blocks // knot)
    if settings.solver == "lbfgs":  # the paper's windows do not overlap
        window_s, margin_s = settings.lbfgs.window_s, 0.0
    else:
        window_s, margin_s = settings.window_s, settings.margin_s
    count = -(-intervals // max(1, round(window_s / interval_s)))
    margin = knot * min(round(margin_s / interval_s), intervals // count // 2)
    edges = [knot * (intervals * i // count) for i in range(count + 1)]
    margins = [0, *[margin] * (count - 1), 0]
    return [
        _Window(start - before, stop + after, 2 * before, 2 * after)
        for start, stop, before, after in zip(edges, edges[1:], margins, margins[1:])
    ]


def _solve_or_explain(
    solve: Solve,
    start_s: float,
    samples: Array,
    rate: int,
    problem: models.Problem,
    settings: WaveformSettings,
) -> Posterior:
    try:
        with np.errstate(all="ignore"):
            posterior = solve(samples, rate, problem, settings)
        if np.isfinite(posterior.bound).all() and np.isfinite(posterior.sources).all():
            return posterior
        cause = "the bound is not finite"
    except (ValueError, ArithmeticError) as error:  # LinAlgError is a ValueError
        cause = str(error)
    raise PitchpriorError(
        f"inference diverged in the window at {start_s:.1f} s ({cause}). Move the `waveform` "
        "settings and the kernels' decays back toward their defaults."
    )
