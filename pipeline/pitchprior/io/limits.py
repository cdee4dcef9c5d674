"""Bounds on input, far above real use, so that a wrong header costs neither time nor memory."""

MAX_DURATION_S = 12 * 3600
MIN_RATE_HZ, MAX_RATE_HZ = 4_000, 768_000
MAX_CHANNELS = 64
MAX_SAMPLE = 1e12  # of a stream, whose squares must fit 32-bit floats
MAX_LABEL_ROWS = 500_000
MAX_LABEL_BYTES = 64 << 20
MAX_MIDI_BYTES = 8 << 20  # a parsed event takes a hundred times its size on disk
