"""Bootstrap intervals of the cells, and a verdict on each of the paper's claims."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import FRAME_S
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.evaluation import paper

MEASURES = ("frame", "note")  # an axis of tallies, and the first of what `bootstrap` returns
# Points of F that count as no difference. The paper's least gap between SIG and SOF is 1.53.
MARGIN = 1.0
# With fewer, a verdict is luck: five draws all fall on one side of their median once in 16 times.
ENOUGH_DRAWS = 5
SUPPORTED, CONTRADICTED, TIED, UNDECIDED = "supported", "contradicted", "tied", "not decided"
# By default a recording is cut into this many blocks, each from a part of a note to a few chords.
_BLOCKS, _BLOCK_S = 28, (0.5, 3.0)

Claim = dict[str, Any]


def bootstrap(tallies: Mapping[str, Sequence[Array]], settings: Bootstrap) -> dict[str, Array]:
    """Each cell's F-measures, [MEASURES, 1 + resamples]: as measured, and then resampled.

    A cell has tallies for each recording, [draws, MEASURES, 3, frames], and a draw's F is their
    mean. As measured, F is the median of the draws. A resample takes blocks of time and one draw,
    so an interval covers both. All cells share the resamples, so their differences are paired.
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
            # A resample with no note at all has no F, so it takes the measured one.
            by_recording[cell].append(np.where(true + found, scores, scores[..., :1]))
    places = random.random(settings.draws)  # of each resample's draw, between the first and last

    def over_draws(recordings: list[Array]) -> Array:
        scores = np.mean(recordings, axis=0).reshape(-1, len(MEASURES), 1 + settings.draws)
        chosen = (places * len(scores)).astype(int)
        resampled = scores[chosen, :, 1 + np.arange(settings.draws)].T
        return np.column_stack([np.median(scores[..., 0], axis=0), resampled])

    return {cell: over_draws(each) for cell, each in by_recording.items()}


def interval(values: Array) -> list[float]:
    """The 95 % interval of one row of `bootstrap`."""
    return np.percentile(values[1:], [2.5, 97.5]).tolist()


def claims(f_measures: Mapping[str, Array], draws: Mapping[str, int] | None = None) -> list[Claim]:
    """The verdicts on the claims for which all the cells are there.

    Args:
        f_measures: one row of `bootstrap` for each cell.
        draws: how many each cell has. One that does not magnify rounding has none, and needs none.
    """
    judged = []
    for judge, models in _CLAIMS:
        names = [[f"{model}-{learner}" for learner in paper.LEARNERS] for model in models]
        if not all(name in f_measures for row in names for name in row):
            continue
        claim = judge(np.array([[f_measures[name] for name in row] for row in names]))
        scant = [
            model.upper()
            for model, row in zip(models, names)
            if any(0 < (draws or {}).get(name, 0) < ENOUGH_DRAWS for name in row)
        ]
        if scant:
            claim |= {"verdict": UNDECIDED, "reason": f"too few draws of {', '.join(scant)}"}
        judged.append(claim)
    return judged


def over_tests(on_mean: Claim, on_each: Sequence[Claim]) -> Claim:
    """`on_mean` with the verdict that the tests bear out, since one test can carry a mean.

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
    """`grid` is [models, learners, 1 + resamples]."""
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


def _learner_against_link(grid: Array) -> Claim:
    return _learner_against_model(grid, rival="link")


def _sof_against_sig(grid: Array) -> Claim:
    """A tie bears this claim out, and so does any gain below the margin."""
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


# The last is the first without LOO, as the paper's abstract words it.
_CLAIMS = (
    (_learner_against_model, ("sig", "sof", "loo")),
    (_sof_against_sig, ("sig", "sof")),
    (_learner_against_link, ("sig", "sof")),
)
