"""The one audio reader: any file or array becomes mono at RATE, with no DC offset."""

import tempfile
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path

import numpy as np
import soxr

from pitchprior.core.arrays import Array
from pitchprior.core.audio import MEMORY_BYTES, RATE, Audio
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.io import ffmpeg
from pitchprior.io.decoder import Decoder, UnknownFormatError, check_shape
from pitchprior.io.inputs import require_file

SUFFIXES = ffmpeg.SUFFIXES | {
    *(".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus"),
    *(".rf64", ".w64", ".wav", ".wave"),
}
_ARRAY_BLOCK = 1 << 18
_OPPOSED = -0.5  # a channel that correlates below this with the loudest one is inverted
_DEAD = 1e-4  # of the loudest channel's power

AudioSource = str | PathLike[str] | Array


def open_audio(source: AudioSource | Audio, rate: float | None = None) -> Audio:
    """Read a file, or an array of [frames] or [frames, channels] at `rate` in Hz."""
    if isinstance(source, Audio):
        return source
    if not isinstance(source, str | PathLike):
        return _from_array(np.asarray(source), rate)
    path = Path(source)
    require_file(path)
    try:
        return _from_file(path, path)
    except UnknownFormatError:
        if not ffmpeg.is_container(path):
            raise
    with tempfile.TemporaryDirectory() as folder:
        ffmpeg.convert(path, Path(folder) / "sound.wav", RATE)
        return _from_file(Path(folder) / "sound.wav", path)


def _from_file(path: Path, name: Path) -> Audio:
    decoder = Decoder(path, name)
    audio = _to_mono(str(name), decoder.blocks, decoder.rate, decoder.channels)
    if decoder.cut_short:
        warn(f"{name}: the file is cut short or damaged. Only {audio.duration:.2f} s are used.")
    return audio


def _from_array(samples: Array, rate: float | None) -> Audio:
    name = "the audio array"
    if rate is None:
        raise PitchpriorError(f"{name} has no sample rate. Pass `rate` in Hz.")
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "fiu":
        raise PitchpriorError(
            f"{name} is {samples.dtype} of shape {samples.shape}. "
            "Give real numbers as [frames] or [frames, channels]."
        )
    frames = samples[:, None] if samples.ndim == 1 else samples
    if frames.shape[1] > len(frames):  # librosa puts channels first
        frames = frames.T
    check_shape(name, rate, frames.shape[1], len(frames))
    scale = np.float32(2.0 ** (1 - 8 * frames.itemsize) if frames.dtype.kind in "iu" else 1)

    def blocks() -> Iterable[Array]:
        for start in range(0, len(frames) if frames.size else 0, _ARRAY_BLOCK):
            yield frames[start : start + _ARRAY_BLOCK].astype(np.float32) * scale

    return _to_mono(name, blocks, rate, frames.shape[1])


def _to_mono(name: str, blocks: Callable[[], Iterable[Array]], rate: float, channels: int) -> Audio:
    """The first pass measures the channels; the second mixes and resamples them."""
    count, sums, products = 0, np.zeros(channels), np.zeros((channels, channels))
    kept: list[Array] = []
    for block in blocks():
        wide = block.astype(float)
        if not np.isfinite(wide).all():
            time = (count + np.isfinite(wide).all(axis=1).argmin()) / rate
            raise PitchpriorError(
                f"{name}: a sample at {time:.2f} s is NaN or infinite. Export the audio again."
            )
        count, sums, products = count + len(block), sums + wide.sum(0), products + wide.T @ wide
        kept = [*kept, block] if count * channels * block.itemsize <= MEMORY_BYTES else []
    if not count:
        raise PitchpriorError(f"{name}: it holds no samples. Record or export it again.")

    mean = sums / count
    weights = _channel_weights(products / count - np.outer(mean, mean)).astype(np.float32)
    resampler = soxr.ResampleStream(rate, RATE, 1) if rate != RATE else None
    audio = Audio(name, rate)
    for block in kept or blocks():
        mono = np.einsum("nc,c->n", block - mean.astype(np.float32), weights)
        audio.append(resampler.resample_chunk(mono) if resampler else mono)
    if resampler:
        audio.append(resampler.resample_chunk(np.zeros(0, np.float32), last=True))
    return audio


def _channel_weights(covariance: Array) -> Array:
    """The mean of the live channels, with opposed ones inverted so that they do not cancel."""
    power = np.maximum(covariance.diagonal(), 0)
    loudest = int(np.argmax(power >= 0.99 * power.max()))
    opposed = covariance[loudest] < _OPPOSED * np.sqrt(power * power[loudest])
    live = power >= _DEAD * power[loudest]
    return np.where(opposed, -1, 1) * live / live.sum()
