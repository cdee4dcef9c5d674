"""Detects mains hum in a stream, and cancels it from then on."""

from collections import deque

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.spectral.hum import (
    ENOUGH_WINDOWS,
    WINDOW_S,
    WINDOW_STEP_S,
    amplitude_spectra,
    find_hum,
    repeats_with_mains,
)
from pitchprior.spectral.hum_canceller import HumCanceller

_MEMORY = 32  # windows: a peak must last for about 8 s, or since the stream began
_SEARCH_EVERY = 4  # windows, once the first few have passed
_OTHER_MAINS_HZ = 5  # a hum this far from the known one takes its place
_OPENING_S = 0.13  # the start of the first sound, which is tested for the mains period


class LiveHumFilter:
    """Removes hum from a stream at `rate` in Hz. A stream without hum passes through unchanged.

    A buzz looks like an onset when the stream starts, well before it can be cancelled. If the first
    sound is such a buzz, `buzz_start_s` is its time.
    """

    def __init__(self, rate: float) -> None:
        self._rate, self._step = rate, round(WINDOW_STEP_S * rate)
        self._samples = np.zeros(round(WINDOW_S * rate), np.float32)
        self._count = self._since_sound = 0  # samples received: in all, and since the first sound
        self.buzz_start_s: float | None = None
        self._spectra: deque[Array] = deque(maxlen=_MEMORY)
        self._windows = 0
        self._canceller: HumCanceller | None = None

    @property
    def mains_hz(self) -> float | None:
        """The frequency of the hum, once one is found."""
        return self._canceller.hz if self._canceller else None

    def __call__(self, frame: Array) -> Array:
        """Return the samples of the next `frame` without the hum."""
        cleaned = self._canceller(frame) if self._canceller else frame
        self._samples[: -len(frame)] = self._samples[len(frame) :]
        self._samples[-len(frame) :] = frame
        self._count += len(frame)
        # A device may open with digital silence.
        self._since_sound += len(frame if self._since_sound else np.trim_zeros(frame, "f"))
        is_opening = 0 < self._since_sound < _OPENING_S * self._rate
        if is_opening and repeats_with_mains(self._samples[-self._since_sound :], self._rate):
            self.buzz_start_s = (self._count - self._since_sound) / self._rate
        if self._since_sound >= len(self._samples) + self._windows * self._step:
            self._search()
        return cleaned

    def _search(self) -> None:
        self._spectra.append(amplitude_spectra(self._samples))
        self._windows += 1
        if self._windows > ENOUGH_WINDOWS and self._windows % _SEARCH_EVERY:
            return
        if not (hum := find_hum(np.array(self._spectra), self._rate / len(self._samples))):
            return
        if self._canceller and abs(hum.hz - self._canceller.hz) < _OTHER_MAINS_HZ:
            self._canceller.update(hum)
        else:
            self._canceller = HumCanceller(hum, self._rate)
