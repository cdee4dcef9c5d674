"""Find change points in the sources' levels: shared ones, as at a new chord, and individual ones.

Levels are in dB relative to a note's peak, as [sources, frames], or [frames] for one source.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

from pitchprior.core.arrays import Array

SIDE = 8  # frames that are compared on each side of a change
FLOOR_DB = -60.0
_BLUR = 3  # frames around a change in which an attack leaks into other sources
_QUIET = 1e-4  # power relative to a note's peak, below which changes are ignored
ATTACK = 20  # frames that a slow attack may take


def common_changes(levels: Array, min_change: float) -> Array:
    """Return the frames at which the balance of the sources changes by more than `min_change`.

    The change runs from 0 to 1, where 1 means that no source sounds on both sides. It ignores
    overall loudness, so it peaks at the very start of a slow attack.
    """
    amplitudes = np.pad(10 ** (levels / 20), ((0, 0), (SIDE, SIDE)))
    means = sliding_window_view(amplitudes, SIDE, axis=1).mean(axis=-1)
    before, after = means[:, : levels.shape[1]], means[:, SIDE:-1]
    change = ((after - before) ** 2).sum(axis=0) / ((after**2 + before**2).sum(axis=0) + _QUIET)
    # Next to a rest, `change` is flat for SIDE frames, so pick the steepest step among them.
    steps = np.abs(np.diff(amplitudes[:, SIDE - 1 : -SIDE] ** 0.3, axis=1)).sum(axis=0)
    score = np.where(change > min_change, change * steps, 0)
    return np.flatnonzero((score > 0) & (score == maximum_filter1d(score, 2 * SIDE + 1)))


def jumps(level: Array) -> Array:
    """Return, for each frame, one source's median level after it minus that before it, in dB."""
    reach = SIDE + _BLUR
    padded = np.pad(np.maximum(level, FLOOR_DB), reach, constant_values=FLOOR_DB)
    medians = np.median(sliding_window_view(padded, SIDE), axis=-1)
    return medians[reach + _BLUR :][: len(level)] - medians[: len(level)]


def own_changes(level: Array, common: Array, min_db: float) -> Array:
    """Return the frames at which one source is struck or damped, except near `common` ones.

    Beating strings dip and recover, and leakage from other sources fades slowly. So a rise must
    exceed the recent maximum, and a fall must be both sudden and lasting.
    """
    level = np.maximum(level, FLOOR_DB)
    padded = np.pad(level, ATTACK + _BLUR, constant_values=FLOOR_DB)
    highest = sliding_window_view(padded, ATTACK).max(axis=-1)
    medians = np.median(sliding_window_view(padded, SIDE), axis=-1)
    count, after = len(level), ATTACK + 2 * _BLUR
    struck = medians[after:][:count] - highest[:count] > min_db
    damped = padded[ATTACK:][:count] - highest[after:][:count] > 2 * min_db
    steps = np.diff(10 ** (level / 40), prepend=0)
    score = np.where(struck, steps, 0) - np.where(damped, steps, 0)
    peaks = (score > 0) & (score == maximum_filter1d(score, 2 * ATTACK + 1))
    for frame in common:
        peaks[max(frame - SIDE, 0) : frame + SIDE] = False
    return np.flatnonzero(peaks)
