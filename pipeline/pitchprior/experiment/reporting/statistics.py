"""Bootstrap intervals of the grid, and a verdict on the paper's two claims."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import FRAME_S
from pitchprior.experiment.config.schema import Bootstrap
from pitchprior.experiment.reporting import paper
from pitchprior.experiment.steps.score import Rolls


def bootstrap(rolls: Mapping[str, Rolls], settings: Bootstrap) -> dict[str, Array]:
    """F-measures of each cell over resampled time blocks. All cells share the draws."""
    frames = len(next(iter(rolls.values())).tested)
    starts = np.arange(0, frames, round(settings.block_s / FRAME_S))
    random = np.random.default_rng(settings.seed)
    weights = random.multinomial(len(starts), np.full(len(starts), 1 / len(starts)), settings.draws)

    def resampled(roll: Array) -> Array:
        return weights @ np.add.reduceat(roll.sum(axis=0), starts)

    return {
        cell: 200
        * resampled(each.reference & each.estimate)
        / np.maximum(resampled(each.reference) + resampled(each.estimate), 1)
        for cell, each in rolls.items()
    }


def summarise(f_measures: Mapping[str, float], draws: Mapping[str, Array]) -> dict[str, Any]:
    """95 % intervals by cell, and the claims where the paper's nine cells are all present."""
    summary: dict[str, Any] = {"intervals": {cell: _interval(f) for cell, f in draws.items()}}
    cells = [[f"{model}-{learner}" for learner in paper.LEARNERS] for model in paper.MODELS]
    if not all(cell in draws for row in cells for cell in row):
        return summary | {"claims": []}
    # [models, learners, 1 + draws], with the estimate itself first.
    grid = np.array([[[f_measures[cell], *draws[cell]] for cell in row] for row in cells])
    lead = np.ptp(grid, axis=1).mean(axis=0) - np.ptp(grid, axis=0).mean(axis=0)
    gain = (grid[paper.MODELS.index("sof")] - grid[paper.MODELS.index("sig")]).mean(axis=0)
    (lead_low, lead_high), (gain_low, _) = _interval(lead[1:]), _interval(gain[1:])
    claims = (
        (
            "The learner matters more than the model",
            "range of F over learners, less its range over models",
            lead,
            "holds" if lead_low > 0 else "fails" if lead_high < 0 else "not shown",
        ),
        (
            "SOF does not beat SIG",
            "F of SOF less F of SIG",
            gain,
            "fails" if gain_low > 0 else "holds",
        ),
    )
    summary["claims"] = [
        {
            "claim": claim,
            "statistic": statistic,
            "estimate": float(values[0]),
            "interval": _interval(values[1:]),
            "verdict": verdict,
        }
        for claim, statistic, values, verdict in claims
    ]
    return summary


def _interval(draws: Array) -> list[float]:
    return np.percentile(draws, [2.5, 97.5]).tolist()
