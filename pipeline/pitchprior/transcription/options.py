"""Checks of the options that transcribing and listening share."""

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.reference_pitch import reference_cents
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.tuning import instrument_cents


def check_sensitivity(sensitivity: float) -> None:
    """Raise a `PitchpriorError` unless it lies between 0 and 1."""
    if not 0 < sensitivity < 1:
        raise PitchpriorError(f"the sensitivity is {sensitivity}. Give one between 0 and 1.")


def pitches_within(pitch_range: tuple[int, int], known: list[int]) -> list[int]:
    """The `known` pitches in the range, ends included. If there are none, it raises."""
    low, high = pitch_range
    if pitches := [pitch for pitch in known if low <= pitch <= high]:
        return pitches
    raise PitchpriorError(
        f"the instrument has no pitch from {low} to {high}. Widen the pitch range."
    )


def expected_cents(
    reference_pitch: float | None, instrument: Instrument | None, spectral: SpectralInstrument
) -> float:
    """How far above the instrument a recording at `reference_pitch` lies. An absurd one raises.

    `spectral` is `instrument` in the spectral engine's form. Its templates lie where the
    calibration sounded, whether or not that was given a reference pitch.
    """
    cents = reference_cents(reference_pitch)
    if reference_pitch is None or (instrument and instrument.reference_pitch == reference_pitch):
        return 0.0
    return cents - instrument_cents(spectral)
