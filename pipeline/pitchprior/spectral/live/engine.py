"""The live mode from end to end: samples in, events out, a frame at a time."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Event
from pitchprior.core.threads import OneBlasThread
from pitchprior.spectral.bands import HOP_S, bands_below
from pitchprior.spectral.instrument import SpectralInstrument, live_networks
from pitchprior.spectral.live.adapt import REFIT_FRAMES, OnlineTemplates
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.live.hum import LiveHumFilter
from pitchprior.spectral.live.note_tracker import NoteTracker
from pitchprior.spectral.live.tuning import TUNING_FRAMES, TuningTracker
from pitchprior.spectral.live.windows import MEMORY, Windows


class LiveEngine:
    """Transcribes a stream at `rate` in Hz. The events do not depend on the block sizes.

    The tuning is sought within 50 cents of `expected_cents` above the instrument.
    """

    def __init__(
        self, instrument: SpectralInstrument, rate: float, expected_cents: float = 0.0
    ) -> None:
        self._rate, self._adapts = float(rate), instrument.settings.adaptation.enabled
        # Played at this rate, the stream would be in the instrument's tuning.
        self._tuned_rate = tuned_rate = rate / 2 ** (expected_cents / 1200)
        self._tuning, self._windows = TuningTracker(instrument, tuned_rate), Windows(tuned_rate)
        self._hum, self._templates = LiveHumFilter(rate), OnlineTemplates(instrument)
        self._maps = LiveFeatureMaps(
            instrument.templates, bands_below(tuned_rate / 2), instrument.settings.factorisation
        )
        self._notes = NoteTracker(live_networks(instrument), instrument.settings.live)
        # The newest samples: enough for every window, and for the frames that retuning repeats.
        self._samples = np.zeros(self._tuning.size + self._end_of(MEMORY), np.float32)
        self._frame = self._count = 0  # frames processed, and samples received
        self._one_thread = OneBlasThread()

    def push(self, samples: Array) -> list[Event]:
        """Process the next mono `samples`, and return the note events that they decide."""
        events = []
        while len(samples):
            due = self._end_of(self._frame + 1) - self._count
            taken, samples = samples[:due], samples[due:]
            self._samples[: -len(taken)] = self._samples[len(taken) :]
            self._samples[-len(taken) :] = taken
            self._count += len(taken)
            if len(taken) == due:
                self._frame += 1
                with self._one_thread:  # more threads would only spin, and round differently
                    events += self._step()
        return events

    def finish(self) -> list[Event]:
        """End the notes that are still sounding, and return their events."""
        return self._notes.release(max(self._count / self._rate / HOP_S, self._frame))

    def _end_of(self, frame: int) -> int:
        """Return the sample at which `frame` ends. Summing rounded hops instead would drift."""
        return int(frame * HOP_S * self._rate + 1e-6)

    def _step(self) -> list[Event]:
        newest = self._samples[self._end_of(self._frame - 1) - self._count :]
        newest[:] = self._hum(newest)
        if self._frame % TUNING_FRAMES == 0 and self._retunes():
            self._windows = Windows(self._tuned_rate, self._tuning.cents)
            self._windows(np.array([self._window(ago) for ago in range(MEMORY, 0, -1)]))
        spectra = self._windows(self._window(0)[None])
        self._maps.extend(spectra)
        events = self._notes.decide(self._maps, self._frame, self._hum.buzz_start_s)
        if self._adapts:
            self._templates.add(spectra.long[0] / self._maps.typical[0], events)
            if self._frame % REFIT_FRAMES == 1 and self._frame > 1:  # not in a frame that tunes
                self._maps.use(self._templates.refit(self._frame * HOP_S))
        return events

    def _retunes(self) -> bool:
        hz = self._hum.mains_hz
        return self._tuning.update(self._samples, hz and hz * self._tuned_rate / self._rate)

    def _window(self, ago: int) -> Array:
        stop = len(self._samples) - self._count + self._end_of(self._frame - ago)
        return self._samples[stop - self._windows.size : stop]
