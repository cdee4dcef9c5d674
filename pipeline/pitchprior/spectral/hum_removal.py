"""Removes mains hum from a whole recording. `live.hum` does the same for a stream."""

from collections.abc import Iterator

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.notes import Note
from pitchprior.spectral.hum import WINDOW_S, WINDOW_STEP_S, Hum, amplitude_spectra, find_hum
from pitchprior.spectral.hum_canceller import HumCanceller

_MAX_WINDOWS = 40  # spread over the recording, in which the hum is sought
_WARM_UP = 6 * RATE  # samples
_SILENT = 0.02  # of the hum's amplitude
_RESIDUE = 0.12  # of the hum's amplitude: about what cancelling leaves of a bright, wandering buzz
_ATTACK = RATE // 5  # samples at a note's start, whose level must exceed that residue


class HumRemoval:
    """Cancels any hum or buzz that lasts through a recording. `audio` holds the result."""

    def __init__(self, audio: Audio) -> None:
        self._hum = hum = _hum_in(audio) if audio.peak else None
        self.audio = audio.derived(_cancelled(audio, hum)) if hum else audio

    def audible(self, notes: list[Note]) -> list[Note]:
        """Return the notes louder than the hum's residue, which can pass for notes in a pause."""
        if not self._hum:
            return notes
        residue = _RESIDUE * np.linalg.norm(self._hum.amplitudes) / np.sqrt(2)
        starts = (round(note.start * RATE) for note in notes)
        levels = (self.audio.read(start, start + _ATTACK).std(dtype=float) for start in starts)
        return [note for note, level in zip(notes, levels) if level > residue]


def without_hum(audio: Audio) -> Audio:
    """Return `audio` without any hum or buzz that lasts through it."""
    return HumRemoval(audio).audio


def _hum_in(audio: Audio) -> Hum | None:
    size = round(WINDOW_S * RATE)
    count = min(1 + int((len(audio) - size) // (WINDOW_STEP_S * RATE)), _MAX_WINDOWS)
    if count < 1:
        return None
    starts = np.linspace(0, len(audio) - size, count).astype(int)
    windows = np.array([audio.read(start, start + size) for start in starts]) / audio.peak
    hum = find_hum(amplitude_spectra(windows), 1 / WINDOW_S)
    return hum and Hum(hum.hz, hum.amplitudes * audio.peak)


def _cancelled(audio: Audio, hum: Hum) -> Iterator[Array]:
    """Yield the blocks of `audio` without `hum`. Silence at either end stays silent."""
    first, stop = _sounding_span(audio, _SILENT * float(np.linalg.norm(hum.amplitudes)))
    cancel, position = HumCanceller(hum, RATE), 0
    cancel.warm_up(audio.read(first, min(first + _WARM_UP, stop)))
    for block in audio.blocks():
        span = slice(max(first - position, 0), max(stop - position, 0))
        block[span] = cancel(block[span])
        position += len(block)
        yield block


def _sounding_span(audio: Audio, floor: float) -> tuple[int, int]:
    """Return the index of the first sample above `floor`, and the index after the last one."""
    first, stop, position = len(audio), 0, 0
    for block in audio.blocks():
        if (sounding := np.flatnonzero(np.abs(block) > floor)).size:
            first, stop = min(first, position + int(sounding[0])), position + int(sounding[-1]) + 1
        position += len(block)
    return first, stop
