"""Bounds on input, far above real use, so that a wrong header costs neither time nor memory."""

from pitchprior.core.errors import PitchpriorError

MAX_DURATION_S = 12 * 3600
MIN_RATE_HZ, MAX_RATE_HZ = 4_000, 768_000
MAX_CHANNELS = 64
MAX_SAMPLE = 1e12  # of a stream, whose squares must fit 32-bit floats
MAX_LABEL_ROWS = 500_000
MAX_LABEL_BYTES = 64 << 20
MAX_MIDI_BYTES = 8 << 20  # a parsed event takes a hundred times its size on disk


def check_shape(name: object, rate: float, channels: int, frames: float) -> None:
    """Refuse audio whose rate in Hz, channels or length are beyond the limits."""
    if not MIN_RATE_HZ <= rate <= MAX_RATE_HZ:
        raise PitchpriorError(
            f"{name}: a sample rate of {rate} Hz is outside the limits of {MIN_RATE_HZ} to "
            f"{MAX_RATE_HZ} Hz. Export it at a usual rate, such as 44100 Hz."
        )
    if channels > MAX_CHANNELS:
        raise PitchpriorError(
            f"{name}: {channels} channels are over the limit of {MAX_CHANNELS}. Mix it down."
        )
    if frames > MAX_DURATION_S * rate:
        raise PitchpriorError(
            f"{name}: it claims {frames / rate / 3600:.1f} hours, over the limit of "
            f"{MAX_DURATION_S // 3600}. Split it, or export it again if the header is wrong."
        )
