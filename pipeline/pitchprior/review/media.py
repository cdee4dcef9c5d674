"""Encoding a recording for the review page, as an MP3 and as JPEG tiles of its spectrogram."""

import io
from collections.abc import Iterator

import av
import numpy as np
from PIL import Image

from pitchprior.core.audio import RATE, Audio
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import BAND_HZ, HOP, LONG, spectrogram, triangles

TILE_S = 20
_BIT_RATE = 48_000  # constant, so that a browser seeks exactly
_ROWS_PER_KEY = 3
_DARKEST = 150  # out of 255 for black, so that the notes stand out
_LOUDEST_DB, _RANGE_DB = -8, 48  # the darkest level, relative to the peak; the range below it


def mp3_of(audio: Audio) -> bytes:
    """Encode `audio` as an MP3, which every browser plays, normalised to a peak of 0.9."""
    buffer = io.BytesIO()
    with av.open(buffer, "w", format="mp3") as file:
        stream = file.add_stream("mp3", RATE, layout="mono", bit_rate=_BIT_RATE)
        for block in audio.blocks():
            samples = block[None] * np.float32(0.9 / (audio.peak or 1))
            frame = av.AudioFrame.from_ndarray(samples, "fltp", "mono")
            frame.sample_rate = RATE
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return buffer.getvalue()


def spectrogram_tiles(audio: Audio) -> Iterator[bytes]:
    """Yield a JPEG for every TILE_S seconds. Its rows span the 88 piano keys, highest first."""
    rows = (np.arange(_ROWS_PER_KEY * len(KEYS)) + 0.5) / _ROWS_PER_KEY
    to_rows = triangles(pitch_to_hz(KEYS[-1] + 0.5 - rows), BAND_HZ)
    for start in range(HOP // 2, len(audio), TILE_S * RATE):
        samples = audio.read(start - LONG // 2, start + TILE_S * RATE - HOP + LONG // 2)
        magnitudes = to_rows @ spectrogram(samples / (audio.peak or 1)).long.T
        level = (20 * np.log10(magnitudes + 1e-9) - _LOUDEST_DB) / _RANGE_DB + 1
        buffer = io.BytesIO()
        Image.fromarray((255 - _DARKEST * level.clip(0, 1)).astype(np.uint8)).save(buffer, "JPEG")
        yield buffer.getvalue()
