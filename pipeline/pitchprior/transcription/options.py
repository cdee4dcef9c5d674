"""Checks of the options that transcribing and listening share."""

from pitchprior.core.errors import PitchpriorError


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
