"""The one audio reader: any file or array becomes mono at RATE, with no DC offset.

- An Ogg that was cut from a stream is read from its first whole page, with a warning. Opus and FLAC
  need no headers for that. Vorbis and surround Opus do: without them, that link of a chain is left
  out, and a file with no other is refused.
- An MP3 with no gapless header loses the usual delay of 1105 samples, and an AAC 1024. Apple's
  encoder adds 1088 more, which nothing in such a file shows.
"""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from os import PathLike
from pathlib import Path

import numpy as np
import soxr

from pitchprior.core.arrays import Array
from pitchprior.core.audio import MEMORY_BYTES, RATE, Audio, no_room
from pitchprior.core.console import warn
from pitchprior.core.damage import report_damage
from pitchprior.core.errors import PitchpriorError
from pitchprior.io import labels, limits
from pitchprior.io.inputs import require_file, visible_files
from pitchprior.io.sound import ffmpeg
from pitchprior.io.sound.decoder import Decoder, UnknownFormatError
from pitchprior.io.sound.mpeg import mpeg_parts
from pitchprior.io.sound.ogg import ogg_parts
from pitchprior.io.sound.parts import Part, UnreadableError, mapped, written
from pitchprior.io.sound.samples import ARRAY_NAME, as_floats, as_frames, bit_depth

SUFFIXES = {
    *(".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".mp2", ".mp3", ".oga", ".ogg", ".opus"),
    *(".bwf", ".mpga", ".rf64", ".snd", ".w64", ".wav", ".wave"),
    *(".3g2", ".3gp", ".aac", ".ac3", ".amr", ".ape", ".asf", ".avi", ".dsf", ".dts", ".eac3"),
    *(".flv", ".m2ts", ".m4a", ".m4b", ".m4r", ".m4v", ".mka", ".mkv", ".mov", ".mp4", ".mpc"),
    *(".mpeg", ".mpg", ".mts", ".mxf", ".ogv", ".ts", ".tta", ".vob", ".weba", ".webm", ".wma"),
    *(".wmv", ".wv"),
}
_COMPANIONS = {".jpeg", ".jpg", ".json", ".md", ".pdf", ".png", ".sfz", *labels.SUFFIXES}
_SILENT = 1e-4  # the peak of a sound track that holds nothing
_MAX_PARTS = 10_000
_ARRAY_BLOCK = 1 << 18
_OPPOSED = -0.5  # a channel that correlates below this with the loudest one is inverted
_DEAD = 1e-4  # of the loudest channel's power

AudioSource = str | PathLike[str] | Array


def open_audio(source: AudioSource | Audio, rate: float | None = None) -> Audio:
    """Decode a file, or an array of [frames] or [frames, channels] at `rate` in Hz.

    A damaged file gives what it holds, with a warning. An unreadable one raises a
    `PitchpriorError`.
    """
    if isinstance(source, Audio):
        return source
    if not isinstance(source, str | PathLike):
        return _from_array(as_frames(source), rate)
    path = Path(source)
    require_file(path)
    with mapped(path) as content:
        parts = mpeg_parts(content) or ogg_parts(content, path) or [Part([range(len(content))])]
    audio, whole = Audio(str(path), limits.MIN_RATE_HZ), len(parts) <= _MAX_PARTS
    try:
        scratch = tempfile.TemporaryDirectory()
    except OSError as error:
        raise no_room(path, error.strerror) from error
    joins = []
    with scratch as folder:
        for part in parts[:_MAX_PARTS]:
            if part.start_lost:
                joins.append(f"{audio.duration:.2f} s")
            try:
                whole &= _add_part(audio, path, part, Path(folder))
            except UnreadableError:
                if not len(audio):
                    raise
                whole = False
                break
            limits.check_shape(path, RATE, 1, len(audio))
    if joins:
        report_damage(
            f"{path}: at {', '.join(joins)} it begins in the middle of a stream",
            "What came before that is lost, and the times leave it out",
        )
    if not whole:
        report_damage(
            f"{path}: the file is cut short or damaged",
            f"The {audio.duration:.2f} s that can be read are used, with silence for what is lost "
            "within them",
        )
    return audio


def audio_files(folder: Path) -> list[Path]:
    """The audio in and under `folder`. It warns of unknown files, which may be audio too."""
    files = visible_files(folder)
    if unknown := [path for path in files if path.suffix.lower() not in SUFFIXES | _COMPANIONS]:
        names = ", ".join(str(path.relative_to(folder)) for path in unknown)
        warn(f"{folder}: these are not named like audio, and are left out: {names}.")
    return [path for path in files if path.suffix.lower() in SUFFIXES]


def _add_part(audio: Audio, path: Path, part: Part, scratch: Path) -> bool:
    """By libsndfile where it keeps the times, and else by ffmpeg. Returns whether it is whole."""
    drops_damage = part.intact is not None and not ffmpeg.installed()
    source = written(
        path, part.intact if part.intact and drops_damage else part.pieces, scratch / "part"
    )
    if part.intact is None or drops_damage:
        with suppress(UnknownFormatError):
            return _add_file(audio, Decoder(source, path), part.delay) and not part.damaged
    tracks, target = ffmpeg.tracks_of(source, path), scratch / "track.wav"
    for track in tracks:
        whole = ffmpeg.convert(source, path, track, target, RATE)
        decoder = Decoder(target, path)
        if track is tracks[-1] or any(np.abs(block).max() > _SILENT for block in decoder.blocks()):
            break
    if track is not tracks[0]:
        warn(f"{path}: its main sound track is silent, so track {track.number + 1} is used.")
    bandwidth_hz = max(audio.bandwidth_hz, min(track.rate or RATE, RATE) / 2)
    _add_file(audio, decoder)
    audio.bandwidth_hz = bandwidth_hz
    return whole and not part.damaged


def _add_file(audio: Audio, decoder: Decoder, delay: int = 0) -> bool:
    _add_mono(audio, lambda: decoder.blocks(delay), decoder.rate, decoder.channels)
    audio.bandwidth_hz = max(audio.bandwidth_hz, min(decoder.rate, RATE) / 2)
    return not decoder.cut_short


def _from_array(frames: Array, rate: float | None) -> Audio:
    if rate is None:
        raise PitchpriorError(f"{ARRAY_NAME} has no sample rate. Pass `rate` in Hz.")
    if frames.shape[1] > len(frames):  # librosa puts channels first
        frames = frames.T
    limits.check_shape(ARRAY_NAME, rate, frames.shape[1], len(frames))
    bits = bit_depth(frames)

    def blocks() -> Iterable[Array]:
        for start in range(0, len(frames) if frames.size else 0, _ARRAY_BLOCK):
            yield as_floats(frames[start : start + _ARRAY_BLOCK], bits)

    audio = Audio(ARRAY_NAME, rate)
    _add_mono(audio, blocks, rate, frames.shape[1])
    return audio


def _add_mono(
    audio: Audio, blocks: Callable[[], Iterable[Array]], rate: float, channels: int
) -> None:
    """The first pass measures the channels; the second mixes and resamples them."""
    count, sums, products = 0, np.zeros(channels), np.zeros((channels, channels))
    kept: list[Array] = []
    held: Counter[float] = Counter()  # by a block's peak, the samples that stay at it
    for block in blocks():
        wide = block.astype(float)
        if not np.isfinite(wide).all():
            time = (count + np.isfinite(wide).all(axis=1).argmin()) / rate
            raise PitchpriorError(
                f"{audio.name}: a sample at {time:.2f} s is NaN or infinite. Export it again."
            )
        count, sums, products = count + len(block), sums + wide.sum(0), products + wide.T @ wide
        level = np.abs(block)
        is_peak = level == (peak := float(level.max(initial=0)))
        held[peak] += np.count_nonzero(is_peak[1:] & is_peak[:-1])
        kept = [*kept, block] if count * channels * block.itemsize <= MEMORY_BYTES else []
    if not count:
        raise UnreadableError(f"{audio.name}: it holds no samples. Export it again.")

    if peak := max(held):
        audio.clipped_share = max(audio.clipped_share, held[peak] / (count * channels))
    mean = sums / count
    weights = _channel_weights(products / count - np.outer(mean, mean)).astype(np.float32)
    resampler = soxr.ResampleStream(rate, RATE, 1) if rate != RATE else None
    for block in kept or blocks():
        mono = np.einsum("nc,c->n", block - mean.astype(np.float32), weights)
        audio.append(resampler.resample_chunk(mono) if resampler else mono)
    if resampler:
        audio.append(resampler.resample_chunk(np.zeros(0, np.float32), last=True))


def _channel_weights(covariance: Array) -> Array:
    """The mean of the live channels, with opposed ones inverted so that they do not cancel."""
    power = np.maximum(covariance.diagonal(), 0)
    loudest = int(np.argmax(power >= 0.99 * power.max()))
    opposed = covariance[loudest] < _OPPOSED * np.sqrt(power * power[loudest])
    live = power >= _DEAD * power[loudest]
    return np.where(opposed, -1, 1) * live / live.sum()
