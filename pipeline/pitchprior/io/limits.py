"""Bounds on input, far above real use, so that a wrong header costs neither time nor memory."""

from pitchprior.core.errors import PitchpriorError

MAX_DURATION_S = 12 * 3600
MIN_RATE_HZ, MAX_RATE_HZ = 4_000, 768_000
MAX_CHANNELS = 64
MAX_SAMPLE = 1e12  # the largest live sample, so that its square fits a 32-bit float
MAX_LABEL_ROWS = 500_000
MAX_LABEL_BYTES = 64 << 20
MAX_MIDI_BYTES = 8 << 20  # a parsed event takes a hundred times its size on disk


def check_shape(name: object, rate: float, channels: int, frames: float) -> None:
    """Refuse audio whose sample rate in Hz, channel count or length is beyond the limits."""
    if not MIN_RATE_HZ <= rate <= MAX_RATE_HZ:
        raise PitchpriorError(
            f"{name}: a sample rate of {rate} Hz is outside the limits of {MIN_RATE_HZ} to "
            f"{MAX_RATE_HZ} Hz. Export it at a usual rate, such as 44100 Hz."
        )
    if channels > MAX_CHANNELS:
        raise PitchpriorError(
            f"{name}: {channels} channels exceed the limit of {MAX_CHANNELS}. Mix the audio down."
        )
    if frames > MAX_DURATION_S * rate:
        raise PitchpriorError(
            f"{name}: the audio appears to last {frames / rate / 3600:.1f} hours, over the limit "
            f"of {MAX_DURATION_S // 3600}. Split it, or export it again if that length is wrong."
        )
