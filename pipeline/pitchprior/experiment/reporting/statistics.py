"""Bootstrap intervals of the scores, and a verdict on each of the paper's claims."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import FRAME_S
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.evaluation import paper

MEASURES = ("frame", "note")  # the order along an axis of tallies and of `bootstrap`'s output
# Differences in F up to this count as none. The paper's smallest gap of SIG over SOF is 1.53.
MARGIN = 1.0
# Fewer runs leave a verdict to luck: even five fall on one side of the true median once in 16.
ENOUGH_DRAWS = 5
SUPPORTED, CONTRADICTED, TIED, UNDECIDED = "supported", "contradicted", "tied", "not decided"
# By default a recording is cut into about 28 blocks, of between part of a note and a few chords.
_BLOCKS, _BLOCK_S = 28, (0.5, 3.0)

Claim = dict[str, Any]


def bootstrap(tallies: Mapping[str, Sequence[Array]], settings: Bootstrap) -> dict[str, Array]:
    """Return each cell's F-measures as [MEASURES, 1 + resamples], with the measured ones first.

    `tallies` holds an array [runs, MEASURES, 3, frames] for each cell and recording. A run's F is
    the mean over the recordings, and the measured F is the median over the runs. Each resample
    picks blocks of time and one run. All cells share the resamples, so differences are paired.
    """
    random = np.random.default_rng(settings.seed)
    by_recording: dict[str, list[Array]] = {cell: [] for cell in tallies}
    for recording in zip(*tallies.values()):
        frames = recording[0].shape[-1]
        block_s = settings.block_s or np.clip(frames * FRAME_S / _BLOCKS, *_BLOCK_S)
        starts = np.arange(0, frames, round(block_s / FRAME_S))
        even = np.full(len(starts), 1 / len(starts))
        weights = np.vstack([len(even) * even, random.multinomial(len(even), even, settings.draws)])
        for cell, counts in zip(tallies, recording):
            blocks = np.add.reduceat(counts.astype(int), starts, axis=-1)
            hits, true, found = np.moveaxis(blocks @ weights.T, -2, 0)
            scores = 200 * hits / np.maximum(true + found, 1)
            # F is undefined for a resample without notes, so the measured F is used.
            by_recording[cell].append(np.where(true + found, scores, scores[..., :1]))
    places = random.random(settings.draws)  # in [0, 1): they choose each resample's run

    def over_runs(recordings: list[Array]) -> Array:
        scores = np.mean(recordings, axis=0).reshape(-1, len(MEASURES), 1 + settings.draws)
        chosen = (places * len(scores)).astype(int)
        resampled = scores[chosen, :, 1 + np.arange(settings.draws)].T
        return np.column_stack([np.median(scores[..., 0], axis=0), resampled])

    return {cell: over_runs(each) for cell, each in by_recording.items()}


def interval(values: Array) -> list[float]:
    """Return the 95 % interval of one row of `bootstrap`'s output."""
    return np.percentile(values[1:], [2.5, 97.5]).tolist()


def claims(f_measures: Mapping[str, Array], draws: Mapping[str, int] | None = None) -> list[Claim]:
    """Judge each of the paper's claims for which all the required cells are present.

    Args:
        f_measures: one row of `bootstrap`'s output for each cell.
        draws: each cell's number of repeated runs, or 0 if its solver needs no repeats.
    """
    judged = []
    for judge, models in _CLAIMS:
        names = [[f"{model}-{learner}" for learner in paper.LEARNERS] for model in models]
        if not all(name in f_measures for row in names for name in row):
            continue
        claim = judge(np.array([[f_measures[name] for name in row] for row in names]))
        too_few = [
            model.upper()
            for model, row in zip(models, names)
            if any(0 < (draws or {}).get(name, 0) < ENOUGH_DRAWS for name in row)
        ]
        if too_few:
            claim |= {"verdict": UNDECIDED, "reason": f"too few draws of {', '.join(too_few)}"}
        judged.append(claim)
    return judged


def over_tests(on_mean: Claim, on_each: Sequence[Claim]) -> Claim:
    """Replace the verdict on the mean, which one test can dominate, by that of the single tests.

    A verdict stands if most tests give it, and none gives another.
    """
    counts = Counter(claim["verdict"] for claim in on_each)
    decided = [verdict for verdict in counts if verdict != UNDECIDED]
    if len(decided) > 1:
        verdict = "depends on the test"
    elif decided and counts[decided[0]] > len(on_each) / 2:
        verdict = decided[0]
    else:
        verdict = UNDECIDED
    reason = ", ".join(f"{count} {each}" for each, count in counts.most_common())
    return on_mean | {"verdict": verdict, "reason": reason}


def _learner_against_model(grid: Array, rival: str = "model") -> Claim:
    """Judge whether the learner matters more. `grid` is F as [models, learners, 1 + resamples]."""
    learners, models = np.ptp(grid, axis=1).mean(axis=0), np.ptp(grid, axis=0).mean(axis=0)
    low, high = interval(learners - models)
    if low > MARGIN:
        verdict = SUPPORTED
    elif high < -MARGIN:
        verdict = CONTRADICTED
    else:
        verdict = TIED if low >= -MARGIN and high <= MARGIN else UNDECIDED
    return {
        "claim": f"The learner matters more than the {rival}",
        "statistic": f"range of F over learners, less its range over {rival}s",
        **_difference({"learners": learners, f"{rival}s": models}),
        "verdict": verdict,
    }


def _sof_against_sig(grid: Array) -> Claim:
    """Judge whether SOF fails to beat SIG. A tie or a gain within the margin supports that."""
    sig, sof = grid.mean(axis=1)
    low, high = interval(sof - sig)
    return {
        "claim": "SOF does not beat SIG",
        "statistic": "F of SOF less F of SIG",
        **_difference({"SOF": sof, "SIG": sig}),
        "verdict": SUPPORTED if high <= MARGIN else CONTRADICTED if low > MARGIN else UNDECIDED,
    }


def _difference(sides: Mapping[str, Array]) -> dict[str, Any]:
    first, second = sides.values()
    return {
        "sides": {name: float(values[0]) for name, values in sides.items()},
        "estimate": float(first[0] - second[0]),
        "interval": interval(first - second),
    }


# Each claim's test, and the models that it compares. The third is as in the paper's abstract.
_CLAIMS: Sequence[tuple[Callable[[Array], Claim], Sequence[str]]] = (
    (_learner_against_model, ("sig", "sof", "loo")),
    (_sof_against_sig, ("sig", "sof")),
    (partial(_learner_against_model, rival="link"), ("sig", "sof")),
)
