"""The public class for live transcription, which docs/listening.md describes."""

from os import PathLike

from numpy.typing import ArrayLike

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Event
from pitchprior.io.limits import check_shape
from pitchprior.io.sound.samples import Downmixer
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.live.engine import LiveEngine
from pitchprior.spectral.settings import LiveSettings, SpectralSettings, threshold_at
from pitchprior.transcription.options import (
    check_sensitivity,
    expected_cents,
    load_instrument,
    pitches_within,
)


class Listener:
    """Finds notes in live audio: push blocks of samples, and get note-on and note-off events.

    The events depend only on the samples so far, and not on how they were cut into blocks.

    Args:
        rate: The sample rate in Hz.
        instrument: A result of `calibrate`, or its file. The default is the generic instrument.
        pitch_range: The lowest and the highest MIDI pitch to report.
        sensitivity: Between 0 and 1. A higher value finds more notes, and more false ones.
        reference_pitch: The frequency of A4 in Hz. The default is the instrument's, or else 440.
    """

    def __init__(
        self,
        rate: float,
        instrument: Instrument | str | PathLike[str] | None = None,
        *,
        pitch_range: tuple[int, int] = (0, 127),
        sensitivity: float = 0.5,
        reference_pitch: float | None = None,
    ) -> None:
        check_shape("the stream", rate, 1, 0)
        check_sensitivity(sensitivity)
        instrument = load_instrument(instrument)
        threshold = threshold_at(sensitivity, LiveSettings().onset_threshold)
        settings = SpectralSettings(live=LiveSettings(onset_threshold=threshold))
        spectral = spectral_instrument(instrument, settings)
        self._pitches = set(pitches_within(pitch_range, spectral.reported))
        cents = expected_cents(reference_pitch, instrument, spectral)
        self._engine, self._finished = LiveEngine(spectral, rate, cents), False
        self._downmix = Downmixer()

    def push(self, samples: ArrayLike) -> list[Event]:
        """Analyse the next block of audio, and return the events that it decides.

        `samples` is an array or a list of floats or integers, shaped [frames] or [frames,
        channels]. Their scale does not matter, provided that it is the same in every block.
        """
        if self._finished:
            raise PitchpriorError("this Listener has finished. Make a new one for more audio.")
        return self._reported(self._engine.push(self._downmix(samples)))

    def finish(self) -> list[Event]:
        """End the input, and return note-off events for the notes that are still sounding."""
        self._finished = True
        return self._reported(self._engine.finish())

    def _reported(self, events: list[Event]) -> list[Event]:
        return [each for each in events if each.pitch in self._pitches]
