"""Checking samples that are given as an array or a list, and converting them to floats."""

import numpy as np
from numpy.typing import ArrayLike

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError
from pitchprior.io import limits

ARRAY_NAME = "the audio array"
_BIT_DEPTHS = (16, 24, 32, 64)


def as_frames(samples: ArrayLike) -> Array:
    """Check real samples [frames] or [frames, channels], and return them as [frames, channels]."""
    remedy = "Give real numbers as [frames] or [frames, channels]."
    try:
        array = np.asarray(samples)
    except ValueError as error:
        raise PitchpriorError(f"{ARRAY_NAME} has rows of unequal length. {remedy}") from error
    if array.ndim not in (1, 2) or array.dtype.kind not in "fiu":
        raise PitchpriorError(f"{ARRAY_NAME} is {array.dtype} of shape {array.shape}. {remedy}")
    return array[:, None] if array.ndim == 1 else array


def bit_depth(frames: Array) -> int:
    """Return the smallest usual bit depth that holds the samples, even in a wider integer type."""
    if frames.dtype.kind == "f" or frames.itemsize <= 2:
        return 8 * frames.itemsize
    largest = max(int(frames.max(initial=0)), ~int(frames.min(initial=0)))
    needed = largest.bit_length() + (frames.dtype.kind == "i")
    return next(bits for bits in _BIT_DEPTHS if bits >= needed)


def as_floats(frames: Array, bits: int) -> Array:
    """Convert to float32. Integers of depth `bits` get a full scale of 1; floats are not scaled."""
    if frames.dtype.kind == "f":
        return frames.astype(np.float32)
    scaled = frames.astype(np.float32) * np.float32(2.0 ** (1 - bits))
    return scaled - np.float32(frames.dtype.kind == "u")


class Downmixer:
    """Converts the blocks of one stream to mono float32, by averaging their channels.

    The scale must not jump between blocks, so wide signed integers always count as 16-bit. Deeper
    samples are then merely loud, which the live engine adapts to, whereas too small a scale would
    put them below its silence threshold.
    """

    def __init__(self) -> None:
        self._unsigned_bits: dict[np.dtype, int] = {}

    def __call__(self, samples: ArrayLike) -> Array:
        """Convert the next block, [frames] or [frames, channels], to [frames]."""
        frames = as_frames(samples)
        if not 0 < frames.shape[1] <= limits.MAX_CHANNELS:
            raise PitchpriorError(
                f"{ARRAY_NAME} has the shape {frames.shape}. Give [frames, channels], with 1 to "
                f"{limits.MAX_CHANNELS} channels."
            )
        if frames.dtype.kind == "f" and not (np.abs(frames) < limits.MAX_SAMPLE).all():
            raise PitchpriorError(
                f"{ARRAY_NAME} holds NaN or a huge value. Give samples between -1 and 1."
            )
        bits = min(8 * frames.itemsize, 16)
        if frames.dtype.kind == "u" and len(frames):  # silence is half scale, which shows the depth
            bits = self._unsigned_bits.setdefault(frames.dtype, bit_depth(frames[:1]))
        channels = as_floats(frames, bits).T
        return sum(channels[1:], channels[0]) / np.float32(len(channels))
