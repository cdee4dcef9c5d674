"""Detect training audio that also appears in a test recording.

A copy may be trimmed, at another level or in another format. So the lag between two recordings is
estimated from their onset envelopes, and their waveforms are then correlated at that lag.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.signal import correlate, oaconvolve

from pitchprior.core.arrays import Array, block_power
from pitchprior.core.audio import RATE
from pitchprior.experiment.data.dataset import Sound

_HOP = RATE // 200  # samples
_SLACK = 4 * _HOP  # samples by which the estimated lag may be wrong
_SHORTEST_S = 5.0  # the least overlap that counts, so that one shared note does not
_LONGEST_S = 20.0  # the most audio that is compared
_SAME_NOTE = 0.99  # correlation; two takes of one pitch can be very similar
_SAME = 0.9  # correlation; a lossy copy has over 0.98, and another performance under 0.5


class OverlapFinder:
    """The training recordings and their onset envelopes, to check each test against."""

    def __init__(self, material: Iterable[Sound]) -> None:
        self._material = [(sound, _onsets(sound.samples)) for sound in material]

    def shared_with(self, test: Sound) -> Iterator[str]:
        """Yield the name of each training recording that shares audio with `test`."""
        shortest = RATE * min(_SHORTEST_S, test.duration / 2)
        candidates = [each for each in self._material if len(each[0].samples) >= shortest]
        onsets = _onsets(test.samples) if candidates else np.zeros(0)
        for sound, own in candidates:
            if own.size and onsets.size:
                lag = _HOP * (int(correlate(onsets, own).argmax()) - len(own) + 1)
                if _similarity(test.samples, sound.samples, lag, shortest) > _SAME:
                    yield sound.name


def locate_note(note: Sound, test: Sound) -> list[float] | None:
    """Return the [start, stop] in seconds at which `note` was cut from `test`, or None."""
    probe, samples = note.samples.astype(float), test.samples.astype(float)
    if len(probe) > len(samples) or not probe.any():
        return None
    energies = np.r_[0, np.cumsum(samples**2)]
    energies = (energies[len(probe) :] - energies[: -len(probe)]).clip(1e-9 * energies[-1] + 1e-30)
    fits = np.abs(oaconvolve(samples, probe[::-1], "valid")) / np.sqrt(energies * (probe @ probe))
    start_s = int(fits.argmax()) / RATE
    return [start_s, start_s + note.duration] if fits.max() > _SAME_NOTE else None


def _onsets(samples: Array) -> Array:
    """Return the onset envelope: the rise in RMS amplitude at each hop, minus its mean."""
    rises = np.maximum(np.diff(np.sqrt(block_power(samples, _HOP)), prepend=0), 0)
    return rises - rises.mean() if rises.size else rises


def _similarity(test: Array, take: Array, lag: int, shortest: float) -> float:
    """Return the peak normalised correlation when `take` starts about `lag` samples into `test`.

    It is 0 if they overlap by fewer than `shortest` samples.
    """
    first, stop = max(lag, 0), min(len(test), lag + len(take))
    if stop - first < shortest:
        return 0.0
    margin = max(0, stop - first - round(_LONGEST_S * RATE)) // 2
    first, stop = first + margin, stop - margin
    probe = take[first - lag : stop - lag].astype(float)
    around = np.pad(test, _SLACK)[first : stop + 2 * _SLACK].astype(float)
    probe, around = probe - probe.mean(), around - around.mean()
    scale = np.linalg.norm(probe) * np.linalg.norm(around)
    return float(np.abs(correlate(around, probe, "valid")).max() / scale) if scale else 0.0
