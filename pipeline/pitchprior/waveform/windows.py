"""Cut a recording of any length into overlapping windows, and solve the model in each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.kernel import Kernel, require_matern
from pitchprior.core.threads import parallel_map
from pitchprior.waveform import solver
from pitchprior.waveform.links import link_of
from pitchprior.waveform.models import Problem, ProblemBuilder, loo, sig, sof
from pitchprior.waveform.posterior import Posterior
from pitchprior.waveform.priors import as_prior, loud_amplitude
from pitchprior.waveform.settings import WaveformSettings
from pitchprior.waveform.start import audible

_MODELS = {"sig": sig.problems, "sof": sof.problems, "loo": loo.problems}


@dataclass(frozen=True)
class Window:
    """Blocks `start` to `stop`. The first `rise` and last `fall` blocks overlap its neighbours."""

    start: int
    stop: int
    rise: int
    fall: int

    def fade(self, points_per_block: int) -> Array:
        """Return cross-fade weights, which sum to 1 across windows and vanish at shared edges."""
        weights = np.ones((self.stop - self.start) * points_per_block)
        for view, blocks in ((weights, self.rise), (weights[::-1], self.fall)):
            count = blocks * points_per_block
            ramp = np.clip(2 * (np.arange(count) + 0.5) / max(count, 1) - 0.5, 0, 1)
            view[:count] *= np.sin(np.pi / 2 * ramp) ** 2
        return weights


class SolvedWindow(NamedTuple):
    """One window's audio and posterior, both scaled as if the recording had unit peak."""

    window: Window
    samples: Array
    rows: list[int]  # the kernel index of each source in the posterior; other kernels are silent
    posterior: Posterior


class WindowedModel:
    """A model and its priors, set up for inference on one recording.

    Args:
        samples: mono audio, at any level.
        rate: the sample rate in Hz.
        kernels: the learnt kernels. The attribute `priors` holds them adapted to this recording.
        model: "sig", "sof", "loo", or a function from kernels to a list of `Problem`.
        settings: the section `waveform` of params.yaml.
        context: the whole recording, if `samples` is an excerpt. It sets the reference level.
        draw: the repeated run, which perturbs the L-BFGS solver's start in its last bits.
    """

    def __init__(
        self,
        samples: Array,
        rate: int,
        kernels: Sequence[Kernel],
        model: str | ProblemBuilder,
        settings: WaveformSettings,
        context: Array | None = None,
        draw: Draw = NO_DRAW,
    ) -> None:
        if not callable(model) and model not in _MODELS:
            raise PitchpriorError(
                f"the model {model!r} is not known. Choose sig, sof or loo, or give a function."
            )
        self.samples, self.rate, self.settings = samples, rate, settings
        self._build_problems = _MODELS[model] if isinstance(model, str) else model
        self._draw = draw
        context = samples if context is None else context
        self.peak = float(max(context.max(), -context.min())) or 1.0
        self.amplitude = loud_amplitude(context, rate) / self.peak or 1.0  # at unit peak
        self.priors = [as_prior(each, self.amplitude, settings) for each in kernels]
        self.block = round(settings.block_s * rate)  # samples
        self.windows = _windows(-(-len(samples) // self.block), settings)
        self._problems_of_all = self._problems(self.priors)

    def solved(
        self, windows: Sequence[Window] | None = None, label: str | None = None
    ) -> Iterator[SolvedWindow]:
        """Solve `windows` (by default, all) and yield them in order, keeping few in memory.

        Raises:
            PitchpriorError: if a window's inference diverges.
        """
        windows = self.windows if windows is None else windows
        solve: Callable[..., Posterior] = solver.solve
        mapper: Callable = parallel_map if len(windows) > 1 else map
        if self.settings.solver == "lbfgs":
            from pitchprior.waveform import lbfgs

            solve = partial(lbfgs.solve, draw=self._draw)
            mapper = parallel_map  # even for one window, since it makes BLAS round reproducibly
        return iter(progress(mapper(partial(self._solved, solve), windows), label, len(windows)))

    def mean_bound(self, bounds: Sequence[Array]) -> Array:
        """Average the windows' ELBOs, weighted by their lengths, in nats per sample."""
        return np.average(bounds, axis=0, weights=[w.stop - w.start for w in self.windows])

    def _solved(self, solve: Callable[..., Posterior], window: Window) -> SolvedWindow:
        excerpt = np.zeros((window.stop - window.start) * self.block)
        present = self.samples[window.start * self.block : window.stop * self.block]
        excerpt[: len(present)] = present / self.peak
        rows, problems = list(range(len(self.priors))), self._problems_of_all
        if len(rows) > (self.settings.most_sources or len(rows)):
            rows = audible(excerpt, self.rate, self.priors, self.settings)
            problems = self._problems([self.priors[row] for row in rows])
        try:
            with np.errstate(all="ignore"):
                parts = [solve(excerpt, self.rate, problem, self.settings) for problem in problems]
            if not all(np.isfinite(p.bound).all() and np.isfinite(p.sources).all() for p in parts):
                raise ArithmeticError("the ELBO or the sources are not finite")
        except (ValueError, ArithmeticError) as error:  # LinAlgError is a ValueError
            start_s = window.start * self.block / self.rate
            raise PitchpriorError(
                f"inference diverged in the window at {start_s:.1f} s ({error}). Move the "
                "`waveform` settings and the kernels' decays back toward their defaults."
            ) from None

        def pitched(name: str) -> Array:  # drops the sources that only explain away
            return np.vstack([getattr(a, name)[: b.kept] for a, b in zip(parts, problems)])

        bound = np.mean([part.bound for part in parts], axis=0)
        posterior = Posterior(pitched("activation"), pitched("variance"), pitched("sources"), bound)
        return SolvedWindow(window, excerpt, rows, posterior)

    def _problems(self, priors: list[Kernel]) -> list[Problem]:
        problems = self._build_problems(priors)
        for problem in problems:
            link_of(problem.link)  # refuses an invalid link before any window is solved
            require_matern([*problem.kernels, *filter(None, [problem.activation])])
        if (kept := sum(problem.kept for problem in problems)) != len(priors):
            raise PitchpriorError(
                f"the model's problems keep {kept} sources, for {len(priors)} pitches. "
                "Make their `kept` values sum to the number of pitches."
            )
        return problems


def _windows(blocks: int, settings: WaveformSettings) -> list[Window]:
    """Split `blocks` into windows of nearly equal length, whose edges lie on the knots."""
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
        Window(start - before, stop + after, 2 * before, 2 * after)
        for start, stop, before, after in zip(edges, edges[1:], margins, margins[1:])
    ]
