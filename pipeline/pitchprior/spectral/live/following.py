"""What a transcription measures on the whole recording, followed here as it comes."""

from collections import deque
from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Event, Take
from pitchprior.core.stft import hann
from pitchprior.spectral.adapt import trusted, without_overtones
from pitchprior.spectral.bands import HOP, HOP_S, LONG
from pitchprior.spectral.clip import shifted
from pitchprior.spectral.live.windows import engine_bins, quick_size
from pitchprior.spectral.model import Model
from pitchprior.spectral.refit import LabelledFit, refit
from pitchprior.spectral.templates import Templates, unit_sum
from pitchprior.spectral.tuning import SIZE, agreed_cents, peak_turns

TUNING_FRAMES = 10  # between looks
_TUNING_MEMORY = 75  # looks
_RETUNE_CENTS = 6
_FURTHEST_CENTS = 56  # beyond half a semitone, so that a tuning near it keeps its names
TIMBRE_FRAMES = 75  # that are fitted at once
_SETTLED_FRAMES = 12  # the newest are left for later, since their notes are still being decided


class Tuning:
    """The mean offset of the recent steady peaks. `cents` moves only in steps that matter."""

    def __init__(self, model: Model, rate: float) -> None:
        self.cents, self._model = 0.0, model
        self.size = quick_size(SIZE * rate / RATE)  # samples
        self._window = hann(self.size)
        self._turns: Array | float = 0.0
        self._weight = self._squares = 0.0

    def look(self, samples: Array) -> bool:
        """At the last `size` samples. Returns whether the tuning has moved."""
        turns, weight = peak_turns(np.abs(engine_bins(samples * self._window, SIZE))[None])
        if not weight:
            return False
        # A quiet look makes it forget less, so the tuning outlasts a pause.
        kept = 1 - min(weight / (self._weight + weight), 1 / _TUNING_MEMORY)
        self._turns, self._weight = kept * self._turns + turns, kept * self._weight + weight
        self._squares = kept**2 * self._squares + weight**2
        looks = self._weight**2 / self._squares
        cents, agreement = agreed_cents(self._turns / self._weight, self._model, looks)
        continued = self.cents + (cents - self.cents + 50) % 100 - 50
        cents = agreement * (continued if abs(continued) < _FURTHEST_CENTS else cents)
        if moved := abs(cents - self.cents) > _RETUNE_CENTS:
            self.cents = cents
        return moved


class Timbre:
    """Templates, fitted again to the notes that have been found."""

    def __init__(self, model: Model) -> None:
        self.templates, self._settings = model.templates, model.settings.live
        self._known, trust = trusted(model)
        self._prior = trust * model.templates.spectra
        self._shares = np.zeros_like(self._prior)
        self._long: deque[Array] = deque(maxlen=TIMBRE_FRAMES + _SETTLED_FRAMES)
        self._take = Take()

    def add(self, long: Array, events: list[Event]) -> None:
        """The next frame, against the typical amplitude, and what was decided at it."""
        self._long.append(long)
        for each in events:
            self._take.add(each)

    def learn(self, now_s: float) -> Templates:
        """From the frames that have settled."""
        long, settings = np.array(self._long)[:-_SETTLED_FRAMES], self._settings
        start_s = now_s - (len(self._long) - 1 + LONG / 2 / HOP) * HOP_S  # a window's centre
        self._take.ended = [note for note in self._take.ended if note.end > start_s]
        if notes := without_overtones(shifted(self._take.notes(now_s), -start_s), self._known):
            fit, before = LabelledFit(long, notes), self._shares + self._prior
            self._shares += refit([fit], self.templates.spectra, before, settings.timbre_updates)[0]
            mass = self._shares.sum(axis=(0, 2), keepdims=True)
            self._shares *= settings.timbre_memory / np.maximum(mass, settings.timbre_memory)
            self.templates = replace(self.templates, spectra=unit_sum(self._shares + self._prior))
        return self.templates
