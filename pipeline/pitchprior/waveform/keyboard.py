"""Separate a recording into its pitches with SIG, given its notes, over the whole keyboard.

The cost is quadratic in the number of sources, so each window models only its own notes' pitches.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note
from pitchprior.core.threads import parallel_map
from pitchprior.waveform.engine import infer
from pitchprior.waveform.settings import WaveformSettings

_WINDOW, _MARGIN, _FADE = 2 * RATE, RATE // 5, RATE // 50  # samples
_PARTIALS = 12
_SEPARATION = WaveformSettings(sweeps=3, component_steps=12, line_cents=8, share_residual=True)


def separate(audio: Audio, kernels: Mapping[int, Kernel], notes: Sequence[Note]) -> Iterator[Array]:
    """Yield the audio of each pitch in `notes`, lowest first, as blocks [pitches, samples]."""
    played = sorted({note.pitch for note in notes})
    spans = np.array([(note.start, note.end, note.pitch) for note in notes]).reshape(-1, 3)

    def solve(first: int) -> Array:
        """Separate the window that starts at sample `first`, and its overlap with the next."""
        start, stop = first - _MARGIN, first + _WINDOW + _MARGIN
        near = (spans[:, 0] < stop / RATE) & (spans[:, 1] > start / RATE)
        block = np.zeros((len(played), _WINDOW + _FADE), np.float32)
        if pitches := np.unique(spans[near, 2]).astype(int).tolist():
            priors = [kernels[pitch].strongest(_PARTIALS) for pitch in pitches]
            found = infer(audio.read(start, stop), RATE, priors, "sig", _SEPARATION).sources
            block[np.searchsorted(played, pitches)] = found[:, _MARGIN:][:, : _WINDOW + _FADE]
        return block

    firsts, ramp, tail = range(0, len(audio), _WINDOW), np.linspace(0, 1, _FADE), None
    for first, block in zip(firsts, parallel_map(solve, firsts)):
        if tail is not None:
            block[:, :_FADE] += (1 - ramp) * (tail - block[:, :_FADE])
        tail = block[:, _WINDOW:]
        yield block[:, : min(_WINDOW, len(audio) - first)]
