"""The public class of the live mode. docs/listening.md is its manual."""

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
from pitchprior.transcription.options import check_sensitivity, expected_cents, pitches_within


class Listener:
    """Notes as they are played: push samples, and get events.

    An event depends only on the samples so far, and not on how they were cut into blocks.

    Args:
        rate: of the samples, in Hz.
        instrument: from `calibrate`, or its file. By default, the generic one.
        pitch_range: the lowest and the highest MIDI pitch to report.
        sensitivity: between 0 and 1. Above 0.5, it finds more notes.
        reference_pitch: the frequency of A4 in Hz. By default the instrument's, or 440.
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
        if isinstance(instrument, str | PathLike):
            instrument = Instrument.load(instrument)
        live = LiveSettings(
            onset_threshold=threshold_at(sensitivity, LiveSettings().onset_threshold)
        )
        spectral = spectral_instrument(instrument, SpectralSettings(live=live))
        self._pitches = set(pitches_within(pitch_range, spectral.reported))
        cents = expected_cents(reference_pitch, instrument, spectral)
        self._engine, self._finished = LiveEngine(spectral, rate, cents), False
        self._downmix = Downmixer()

    def push(self, samples: ArrayLike) -> list[Event]:
        """What the next `samples` decide.

        They are an array or a list of [frames] or [frames, channels], of floats or integers. Their
        scale does not matter, if it is the same in every block.
        """
        if self._finished:
            raise PitchpriorError("the listener has finished. Make a new one.")
        return self._reported(self._engine.push(self._downmix(samples)))

    def finish(self) -> list[Event]:
        """The input is over: ends the notes that still sound."""
        self._finished = True
        return self._reported(self._engine.finish())

    def _reported(self, events: list[Event]) -> list[Event]:
        return [each for each in events if each.pitch in self._pitches]
