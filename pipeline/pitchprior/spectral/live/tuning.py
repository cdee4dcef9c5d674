"""The tuning of a stream, as a running estimate. `spectral.tuning` measures a whole recording."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.stft import hann
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.live.windows import engine_bins, quick_size
from pitchprior.spectral.tuning import SIZE, agreed_cents, peak_phasors, relative_to

TUNING_FRAMES = 10  # between updates
_TUNING_MEMORY = 75  # updates
_UNSETTLED = 25  # updates; a hum that is found later has not outweighed the music
_RETUNE_CENTS = 6
_FURTHEST_CENTS = 56  # beyond half a semitone, so that a tuning near it keeps its names


class TuningTracker:
    """Tracks the tuning of the recent steady peaks. `cents` ignores changes too small to matter."""

    def __init__(self, instrument: SpectralInstrument, rate: float) -> None:
        self.cents, self._instrument = 0.0, instrument
        self.size = quick_size(SIZE * rate / RATE)  # samples
        self._window = hann(self.size)
        self._phasors: Array | float = 0.0
        self._weight = self._squares = 0.0
        self._updates, self._knows_of_hum = 0, False

    def update(self, samples: Array, mains_hz: float | None = None) -> bool:
        """Measure the last `size` samples, and return whether `cents` has changed.

        `mains_hz` is the frequency of any hum. Its harmonics are ignored, since even a faint
        residue would set the tuning during a pause.
        """
        before = self.cents
        if mains_hz and not self._knows_of_hum and self._updates < _UNSETTLED:
            self.cents = self._phasors = self._weight = self._squares = 0.0  # the hum skewed them
        self._updates, self._knows_of_hum = self._updates + 1, mains_hz is not None
        self._measure(samples, mains_hz)
        return self.cents != before

    def _measure(self, samples: Array, mains_hz: float | None) -> None:
        magnitudes = np.abs(engine_bins(samples[-self.size :] * self._window, SIZE))
        (phasors,), (weight,) = peak_phasors(magnitudes[None], mains_hz)
        if not weight:
            return
        # Less is forgotten in a quiet frame, so the tuning outlasts a pause.
        kept = 1 - min(weight / (self._weight + weight), 1 / _TUNING_MEMORY)
        self._phasors, self._weight = kept * self._phasors + phasors, kept * self._weight + weight
        self._squares = kept**2 * self._squares + weight**2
        effective_frames = self._weight**2 / self._squares
        offset = relative_to(self._instrument, self._phasors / self._weight)
        cents, agreement = agreed_cents(complex(offset), effective_frames)
        continued = self.cents + (cents - self.cents + 50) % 100 - 50
        cents = agreement * (continued if abs(continued) < _FURTHEST_CENTS else cents)
        if abs(cents - self.cents) > _RETUNE_CENTS:
            self.cents = cents
