"""The reference pitch: the frequency of A4, from which notes get their written names."""

import math
from numbers import Real

from pitchprior.core.errors import PitchpriorError

STANDARD_HZ = 440.0
LOWEST_HZ, HIGHEST_HZ = 310.0, 625.0  # half an octave to either side
NOTICED_CENTS = 25  # a tuning further from the expected one gets a warning


def is_reference_pitch(hz: object) -> bool:
    """Return whether `hz` is a number within the accepted range for A4."""
    return isinstance(hz, Real) and LOWEST_HZ <= float(hz) <= HIGHEST_HZ


def reference_cents(hz: float | None) -> float:
    """Convert a reference pitch to cents above A440 (0 for None). An invalid one is an error."""
    if hz is None:
        return 0.0
    if not is_reference_pitch(hz):
        raise PitchpriorError(
            f"the reference pitch is {hz!r}. Give the frequency of A4, from {LOWEST_HZ:g} to "
            f"{HIGHEST_HZ:g} Hz, such as 415."
        )
    return 1200 * math.log2(hz / STANDARD_HZ)


def reference_hz(cents: float) -> float:
    """Return the frequency of A4 in a tuning `cents` above A440."""
    return STANDARD_HZ * 2 ** (cents / 1200)


def either_reference(cents: float, expected_cents: float) -> str:
    """Return advice for a tuning between two semitones. Both arguments are cents above A440."""
    other = cents - math.copysign(100, cents - expected_cents)
    return (
        f"Give --reference-pitch {reference_hz(cents):.0f} to keep these note names, or "
        f"--reference-pitch {reference_hz(other):.0f} to name the notes a semitone "
        f"{'higher' if other < cents else 'lower'}."
    )
