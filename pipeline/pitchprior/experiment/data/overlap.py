"""Whether a test recording holds the very audio that is learnt from.

A copy may be cut, at another level or in another format. So onsets propose a lag between the two,
and the waveforms must then agree.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.signal import correlate, oaconvolve

from pitchprior.core.arrays import Array, block_power
from pitchprior.core.audio import RATE
from pitchprior.experiment.data.dataset import Sound

_HOP = RATE // 200  # samples
_SLACK = 4 * _HOP  # by which the proposed lag may be wrong
_SHORTEST_S = 5.0  # of shared audio, or half of a shorter test; a single note is no shared piece
_LONGEST_S = 20.0  # that are compared
_SAME_NOTE = 0.99  # correlation; two strokes of one key can be much alike
_SAME = 0.9  # correlation; a lossy copy has over 0.98, and another performance under 0.5


class OverlapFinder:
    """Holds the training material, against which tests are checked one by one."""

    def __init__(self, material: Iterable[Sound]) -> None:
        self._material = [(sound, _onsets(sound.samples)) for sound in material]

    def shared_with(self, test: Sound) -> Iterator[str]:
        """The names of the material that shares audio with `test`."""
        shortest = RATE * min(_SHORTEST_S, test.duration / 2)
        candidates = [each for each in self._material if len(each[0].samples) >= shortest]
        onsets = _onsets(test.samples) if candidates else np.zeros(0)
        for sound, own in candidates:
            if own.size and onsets.size:
                lag = _HOP * (int(correlate(onsets, own).argmax()) - len(own) + 1)
                if _similarity(test.samples, sound.samples, lag, shortest) > _SAME:
                    yield sound.name


def span_of(note: Sound, test: Sound) -> list[float] | None:
    """Where in `test` a short `note` was cut from, in seconds, if it was."""
    probe, samples = note.samples.astype(float), test.samples.astype(float)
    if len(probe) > len(samples) or not probe.any():
        return None
    energies = np.r_[0, np.cumsum(samples**2)]
    energies = (energies[len(probe) :] - energies[: -len(probe)]).clip(1e-9 * energies[-1] + 1e-30)
    fits = np.abs(oaconvolve(samples, probe[::-1], "valid")) / np.sqrt(energies * (probe @ probe))
    start_s = int(fits.argmax()) / RATE
    return [start_s, start_s + note.duration] if fits.max() > _SAME_NOTE else None


def _onsets(samples: Array) -> Array:
    """The rise of the amplitude in each hop, less its mean."""
    rises = np.maximum(np.diff(np.sqrt(block_power(samples, _HOP)), prepend=0), 0)
    return rises - rises.mean() if rises.size else rises


def _similarity(test: Array, take: Array, lag: int, shortest: float) -> float:
    """The best correlation near the `lag` in samples at which `take` starts within `test`."""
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
