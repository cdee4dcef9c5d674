"""Note offsets: a posterior over each note's end, from the frame network's log odds.

A note stops once and stays off. A piano's dampers fall together when the pedal is lifted, and an
ensemble breathes together, so the other notes' offsets are evidence too.
"""

import numpy as np
from scipy.ndimage import convolve1d

from pitchprior.core.arrays import Array
from pitchprior.spectral.settings import OffsetSettings
from pitchprior.spectral.sounding import SILENT_LOGITS, STRIDE

_GRACE = 3  # steps that a note may last after the frame network last ran on its key
_TOGETHER = np.array([0.5, 1, 0.5])  # how far ends at neighbouring steps count as one event
_LONE_ENDS = 0.05  # the expected number of other notes' ends from which they begin to count
_TOLERANCE_FRAMES, _TOLERANCE_SHARE = 2.5, 0.2  # within which an end is scored as right


def note_ends(onsets: Array, logits: Array, settings: OffsetSettings) -> Array:
    """Return the fractional frame at which each note ends.

    Args:
        onsets: the accepted ONSET records, by row and time.
        logits: of sounding and of stopping, [keys, steps, 2], where a step is STRIDE frames.
        settings: the prior over durations.
    """
    starts, rows, steps = onsets["frame"], onsets["row"], logits.shape[1]
    restruck = np.where(np.diff(rows, append=-1), steps * STRIDE, np.roll(starts, -1))
    first, last = (np.ceil(each / STRIDE).clip(0, steps).astype(int) for each in (starts, restruck))
    skipped = np.flatnonzero(np.diff(logits[..., 0].ravel() == SILENT_LOGITS[0], prepend=0) > 0)
    following = np.append(skipped, logits.size)[skipped.searchsorted(rows * steps + first + 1)]
    last = np.minimum(last, following - rows * steps + _GRACE)

    # One flat array holds the possible ends of all notes. A note's last entry means that it never
    # stops before its limit.
    sizes = last - first + 1
    firsts = sizes.cumsum() - sizes
    is_last = np.isin(np.arange(sizes.sum()), firsts + sizes - 1)
    step = np.arange(sizes.sum()) + (first - firsts).repeat(sizes)
    sounding, stopping = logits[rows.repeat(sizes), step.clip(max=steps - 1)].T.astype(float)
    if not settings.duration_prior:  # a note stops at its first silent step
        stopping = -20 * sounding
    sounding = settings.frame_weight * (sounding + settings.leaning)
    stopping = stopping - settings.leaning

    def posterior(stopping: Array) -> Array:
        """Return P(end at each step), from the odds of going on until then and stopping there."""
        goes_on = -np.logaddexp(0, stopping)
        scores = np.cumsum(sounding + goes_on) - sounding + np.where(is_last, -goes_on, stopping)
        mass = np.exp(scores - np.maximum.reduceat(scores, firsts).repeat(sizes))
        return mass / np.add.reduceat(mass, firsts).repeat(sizes)

    mass = posterior(stopping)
    if settings.together:
        damped = np.where(is_last, 0, mass)
        ends = convolve1d(np.bincount(step, damped), _TOGETHER, mode="constant")
        others = (ends[step] - convolve1d(damped, _TOGETHER, mode="constant")).clip(min=0)
        mass = posterior(stopping + settings.together * np.log1p(others / _LONE_ENDS))

    length = STRIDE * (step - 0.5) - starts.repeat(sizes)
    reach = np.maximum(_TOLERANCE_FRAMES, _TOLERANCE_SHARE * length) / STRIDE
    places = _likeliest_middles(mass, reach, sizes)
    return np.minimum(np.maximum(STRIDE * (first - 1 + places), starts + STRIDE), restruck)


def _likeliest_middles(mass: Array, reach: Array, sizes: Array) -> Array:
    """Return each note's median end within the window that holds most of its `mass`, in steps.

    A posterior often has one mode at the key's release and another at the pedal's, and its own
    median may lie between them. A window reaches `reach` steps to either side of each step.
    """
    notes, stops = np.arange(len(sizes)).repeat(sizes), sizes.cumsum()
    total, centres = np.append(0, mass.cumsum()), np.arange(len(mass)) + 0.5
    edges = np.clip([centres - reach, centres + reach], (stops - sizes)[notes], stops[notes])
    below, above = np.interp(edges, np.arange(len(total)), total)
    best = np.lexsort((below - above, notes))[stops - sizes]
    half = (below[best] + above[best]) / 2
    median = total.searchsorted(half) - 1
    return median + (half - total[median]) / mass[median] - (stops - sizes)
