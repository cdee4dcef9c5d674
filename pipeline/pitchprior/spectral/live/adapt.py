"""Online adaptation: the templates are fitted again to the notes of a stream, as they come."""

from collections import deque
from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Event, Note, NoteRecorder
from pitchprior.spectral.adapt import calibrated_pitches, prior_weights
from pitchprior.spectral.bands import HOP, HOP_S, LONG
from pitchprior.spectral.clip import shifted
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.refit import LabelledFit, refit
from pitchprior.spectral.templates import Templates, unit_sum

REFIT_FRAMES = 75  # between refits, and in each refit
_SETTLED_FRAMES = 12  # the newest frames wait, since their notes are still being decided
_OVERTONES, _SOFTER = (12, 19, 24), 0.9  # semitones, and a ratio of velocities


class OnlineTemplates:
    """Templates that adapt to the stream. Each key remembers only its most recent loud frames."""

    def __init__(self, instrument: SpectralInstrument) -> None:
        self.templates, self._settings = instrument.templates, instrument.settings.live
        self._calibrated = calibrated_pitches(instrument)
        self._prior = prior_weights(instrument) * instrument.templates.spectra
        self._statistics = np.zeros_like(self._prior)
        self._long: deque[Array] = deque(maxlen=REFIT_FRAMES + _SETTLED_FRAMES)
        self._recorder = NoteRecorder()

    def add(self, long: Array, events: list[Event]) -> None:
        """Record the next frame's spectrum [BANDS], over the typical amplitude, and its events."""
        self._long.append(long)
        for each in events:
            self._recorder.add(each)

    def refit(self, now_s: float) -> Templates:
        """Update the templates from the frames whose notes have settled, and return them."""
        long, settings = np.array(self._long)[:-_SETTLED_FRAMES], self._settings
        start_s = now_s - (len(self._long) - 1 + LONG / 2 / HOP) * HOP_S  # a window's centre
        self._recorder.ended = [note for note in self._recorder.ended if note.end > start_s]
        found = shifted(self._recorder.notes(now_s), -start_s)
        if notes := _without_overtones(found, self._calibrated):
            fit, before = LabelledFit(long, notes), self._statistics + self._prior
            (new,) = refit([fit], self.templates.spectra, before, settings.timbre_updates)
            self._statistics += new
            mass = self._statistics.sum(axis=(0, 2), keepdims=True)
            self._statistics *= settings.timbre_memory / np.maximum(mass, settings.timbre_memory)
            spectra = unit_sum(self._statistics + self._prior)
            self.templates = replace(self.templates, spectra=spectra)
        return self.templates


def _without_overtones(notes: list[Note], calibrated: list[int]) -> list[Note]:
    """Drop the notes that may be partials of a louder, uncalibrated key, so that it learns them."""
    start, pitch, velocity = np.reshape([(n.start, n.pitch, n.velocity) for n in notes], (-1, 3)).T
    together = np.abs(start[:, None] - start) < 0.05  # [note, lower note]
    above = np.isin(pitch[:, None] - pitch, _OVERTONES) & ~np.isin(pitch, calibrated)
    overtone = (together & above & (velocity[:, None] < _SOFTER * velocity)).any(axis=1)
    return [note for note, is_overtone in zip(notes, overtone) if not is_overtone]
