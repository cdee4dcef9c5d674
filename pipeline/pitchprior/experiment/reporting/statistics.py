"""Bootstrap intervals of the cells, and a verdict on the paper's two claims."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array, read_arrays
from pitchprior.core.notes import FRAME_S
from pitchprior.experiment.config.schema import Bootstrap
from pitchprior.experiment.reporting import paper

MEASURES = ("frame", "note")  # the first axis of tallies, and of what `bootstrap` returns
_MIN_EFFECT = 0.1  # points of F; less is a frame here and there at the ends of notes


def read_tallies(folder: Path) -> list[Array]:
    """Those of each recording, from a cell's folder of results."""
    return list(read_arrays(folder / "tallies.npz").values())


def bootstrap(tallies: Mapping[str, Sequence[Array]], settings: Bootstrap) -> dict[str, Array]:
    """Each cell's F-measures, [MEASURES, 1 + draws]: as measured, then over resampled time blocks.

    A cell has tallies for each test, and its F is their mean. All cells share the draws, so
    differences between them are paired.
    """
    random, step = np.random.default_rng(settings.seed), round(settings.block_s / FRAME_S)
    results: dict[str, list[Array]] = {cell: [] for cell in tallies}
    for test in zip(*tallies.values()):
        starts = np.arange(0, test[0].shape[-1], step)
        even = np.full(len(starts), 1 / len(starts))
        weights = np.vstack([len(even) * even, random.multinomial(len(even), even, settings.draws)])
        for cell, counts in zip(tallies, test):
            blocks = np.add.reduceat(counts.astype(int), starts, axis=-1)
            hits, true, found = (blocks @ weights.T).swapaxes(0, 1)
            results[cell].append(200 * hits / np.maximum(true + found, 1))
    return {cell: np.mean(each, axis=0) for cell, each in results.items()}


def interval(values: Array) -> list[float]:
    """The 95 % interval of one row of `bootstrap`."""
    return np.percentile(values[1:], [2.5, 97.5]).tolist()


def claims(f_measures: Mapping[str, Array]) -> list[dict[str, Any]]:
    """From one row of `bootstrap` for each cell. Empty unless the paper's nine are all there."""
    cells = [[f"{model}-{learner}" for learner in paper.LEARNERS] for model in paper.MODELS]
    if not all(cell in f_measures for row in cells for cell in row):
        return []
    grid = np.array([[f_measures[cell] for cell in row] for row in cells])
    lead = np.ptp(grid, axis=1).mean(axis=0) - np.ptp(grid, axis=0).mean(axis=0)
    gain = (grid[paper.MODELS.index("sof")] - grid[paper.MODELS.index("sig")]).mean(axis=0)
    return [
        _judged(
            "The learner matters more than the model",
            "range of F over learners, less its range over models",
            lead,
            sign=1,
        ),
        _judged("SOF does not beat SIG", "F of SOF less F of SIG", gain, sign=-1),
    ]


def _judged(claim: str, statistic: str, values: Array, sign: int) -> dict[str, Any]:
    """The claim says that the statistic has `sign`. The whole interval must be on one side."""
    low, high = interval(sign * values)
    verdict = "not decided"
    if low > _MIN_EFFECT or high < -_MIN_EFFECT:
        verdict = "supported" if low > 0 else "contradicted"
    figures = {"estimate": float(values[0]), "interval": interval(values)}
    return {"claim": claim, "statistic": statistic, **figures, "verdict": verdict}
