"""Checking and applying the options that transcribing, notating and listening share."""

from collections.abc import Sequence
from os import PathLike

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.monophony import one_at_a_time
from pitchprior.core.notes import Note
from pitchprior.core.reference_pitch import reference_cents
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.tuning import instrument_cents


def load_instrument(instrument: Instrument | str | PathLike[str] | None) -> Instrument | None:
    """Load `instrument` if it is a path, and otherwise return it unchanged."""
    return Instrument.load(instrument) if isinstance(instrument, str | PathLike) else instrument


def check_sensitivity(sensitivity: float) -> None:
    """Raise a `PitchpriorError` unless `sensitivity` is strictly between 0 and 1."""
    if not 0 < sensitivity < 1:
        raise PitchpriorError(f"the sensitivity is {sensitivity}. Give one between 0 and 1.")


def pitches_within(pitch_range: tuple[int, int], known: list[int]) -> list[int]:
    """Return the `known` MIDI pitches in the inclusive range, or raise if there are none."""
    low, high = pitch_range
    if pitches := [pitch for pitch in known if low <= pitch <= high]:
        return pitches
    raise PitchpriorError(
        f"the instrument has no pitch from {low} to {high}. Widen the pitch range."
    )


def expected_cents(
    reference_pitch: float | None, instrument: Instrument | None, spectral: SpectralInstrument
) -> float:
    """Return how many cents above the instrument a recording at `reference_pitch` Hz is tuned.

    `spectral` is `instrument` in the spectral engine's form. Its templates have the tuning of the
    calibration data, whether or not calibration was given a reference pitch.
    """
    cents = reference_cents(reference_pitch)  # raises if the pitch is out of range
    if reference_pitch is None or (instrument and instrument.reference_pitch == reference_pitch):
        return 0.0
    return cents - instrument_cents(spectral)


def select_notes(notes: Sequence[Note], monophonic: bool, min_duration: float) -> list[Note]:
    """Keep the notes of at least `min_duration` seconds and, if `monophonic`, one at a time.

    Short notes are dropped first, so that they cut no other note short, and again afterwards,
    because removing overlaps shortens notes.
    """
    long = [note for note in notes if note.end - note.start >= min_duration]
    return select_notes(one_at_a_time(long), False, min_duration) if monophonic else long
