"""The audio reader: any file or array becomes mono at RATE, with no DC offset.

libsndfile decodes the files that it reads correctly. PyAV decodes other formats, damaged MP3s and
Oggs, and MP3s with no gapless header. docs/formats.md gives the rules for timing and damage.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import soxr

from pitchprior.core.arrays import Array
from pitchprior.core.audio import MEMORY_BYTES, RATE, Audio
from pitchprior.core.console import warn
from pitchprior.core.damage import report_damage
from pitchprior.core.errors import PitchpriorError
from pitchprior.io import labels, limits
from pitchprior.io.inputs import require_file, visible_files
from pitchprior.io.sound.decoder import Decoder
from pitchprior.io.sound.parts import MAX_PARTS, Part, UnreadableError, mp3_parts, ogg_parts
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
_SILENT = 1e-4  # a sound track that peaks below this is silent
_MP3_PADDING = 3 * 1152  # the most samples that a gapless header trims
_TAG_BYTES = 1 << 13  # a shorter stretch of an MP3 that cannot be decoded is a tag or padding
_ARRAY_BLOCK = 1 << 18
_OPPOSED = -0.5  # a channel that correlates below this with the loudest one is inverted
_DEAD = 1e-4  # a channel below this fraction of the loudest one's power is ignored

AudioSource = str | PathLike[str] | Array
Span = tuple[float, float]  # seconds
_WHOLE = 0.0, np.inf


def open_audio(
    source: AudioSource | Audio, rate: float | None = None, span: Span = _WHOLE
) -> Audio:
    """Decode a file, or an array of [frames] or [frames, channels] at `rate` in Hz.

    A damaged file gives its readable part, with a warning, and an unreadable one raises a
    `PitchpriorError`. Only the `span` of a file is kept, which is empty if it lies past the end.
    """
    if isinstance(source, Audio):
        return source
    if not isinstance(source, str | PathLike):
        return _from_array(as_frames(source), rate)
    path = Path(source)
    require_file(path)
    audio, decoder = Audio(str(path), limits.MIN_RATE_HZ), _decoder(path)
    if decoder and decoder.format not in ("MP3", "OGG"):
        if span != _WHOLE and decoder.seek(*span):
            span = _WHOLE
        whole = _add_decoded(audio, decoder)
    else:
        whole = _add_parts(audio, path, decoder)
    if not whole:
        report_damage(
            f"{path}: the file is cut short or damaged",
            f"Using the {audio.duration:.2f} s that can be read, with silence in any gaps",
        )
    if span == _WHOLE:
        return audio
    first, stop = (round(min(each, audio.duration) * RATE) for each in span)
    return audio.derived(audio.read(i, min(i + RATE, stop)) for i in range(first, stop, RATE))


def audio_files(folder: Path) -> list[Path]:
    """List the audio files in and under `folder`, and warn about files of unknown type."""
    files = visible_files(folder)
    if unknown := [path for path in files if path.suffix.lower() not in SUFFIXES | _COMPANIONS]:
        names = ", ".join(str(path.relative_to(folder)) for path in unknown)
        warn(f"{folder}: these files have no known audio extension, and are left out: {names}.")
    return [path for path in files if path.suffix.lower() in SUFFIXES]


def _decoder(path: Path, part: Part | None = None) -> Decoder | None:
    with suppress(UnreadableError):
        return Decoder(path, part)
    return None


def _add_parts(audio: Audio, path: Path, decoder: Decoder | None) -> bool:
    """Append each stream of a file that may join several. Return whether all are undamaged."""
    from pitchprior.io.sound.tracks import format_of

    kind = format_of(path)
    if not kind and decoder and decoder.format == "MP3":  # FFmpeg cannot read a free bit rate
        return _add_decoded(audio, decoder)
    if kind == "mp3":
        parts = mp3_parts(path)
    elif kind in ("ogg", None) and (parts := ogg_parts(path)):
        kind = "ogg"
    else:
        return _add_part(audio, path, None, None, None)
    whole, lost_starts = len(parts) <= MAX_PARTS, []
    whole_file = decoder if len(parts) == 1 else None
    for part in parts[:MAX_PARTS]:
        if part.start_lost:
            lost_starts.append(f"{audio.duration:.2f} s")
        try:
            whole &= _add_part(audio, path, part, kind, whole_file) and not part.damaged
        except UnreadableError:
            is_tag = kind == "mp3" and part.stop - part.start < _TAG_BYTES
            whole &= is_tag or (part.start_lost and part is not parts[-1])
        limits.check_shape(path, RATE, 1, len(audio))
    if not len(audio):
        if lost_starts:
            raise UnreadableError(
                f"{path}: this Ogg file was cut from a stream and has no headers, so it cannot be "
                "decoded. Record the stream from its start, or cut the original with "
                "`ffmpeg -ss START -i FILE -c copy CUT.ogg`."
            )
        raise UnreadableError(f"{path}: no samples can be decoded. Export the file again.")
    if times := ", ".join(dict.fromkeys(lost_starts)):
        report_damage(
            f"{path}: at {times} the audio begins in the middle of a stream",
            "The start of that stream is missing, and the reported times do not count it",
        )
    return whole


def _add_part(
    audio: Audio, path: Path, part: Part | None, kind: str | None, whole_file: Decoder | None
) -> bool:
    """Append one stream, decoded by libsndfile or PyAV. Return whether it is undamaged.

    `whole_file` decodes a file of one part. It is faster than a view, and never misses Ctrl-C.
    """
    from pitchprior.io.sound.tracks import tracks_of

    tracks = tracks_of(path, part, kind)
    is_plain = part and not part.damaged and not part.start_lost and len(tracks) == 1
    is_usual = is_plain and (kind == "ogg" or tracks[0].is_gapless_mp3)
    if is_usual and (own := whole_file or _decoder(path, part)):
        # libsndfile skips damage without leaving a gap, and stops at the length in the header.
        unread = tracks[0].packets_s() * own.rate - own.promised
        if unread < _MP3_PADDING and not tracks[0].cut_short:
            return _add_decoded(audio, own)
    for track in tracks:
        if track is tracks[-1] or any(np.abs(block).max() > _SILENT for block in track.blocks()):
            break
    if track is not tracks[0]:
        warn(f"{path}: the main sound track is silent, so track {track.number + 1} is used.")
    _add_mono(audio, partial(track.blocks, is_first=not len(audio)), track.rate, track.channels)
    return not track.cut_short


def _add_decoded(audio: Audio, decoder: Decoder) -> bool:
    _add_mono(audio, decoder.blocks, decoder.rate, decoder.channels)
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
    """Append `blocks` as mono at RATE. One pass measures the channels, and a second mixes them."""
    limits.check_shape(audio.name, rate, channels, 0)
    count, sums, products = 0, np.zeros(channels), np.zeros((channels, channels))
    kept: list[Array] = []
    held: Counter[float] = Counter()  # for each block's peak level, how many samples stay at it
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
        raise UnreadableError(f"{audio.name}: the audio has no samples. Export it again.")

    audio.bandwidth_hz = max(audio.bandwidth_hz, min(rate, RATE) / 2)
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
    """Return weights that average the non-silent channels, inverting any in opposite phase."""
    power = np.maximum(covariance.diagonal(), 0)
    loudest = int(np.argmax(power >= 0.99 * power.max()))
    opposed = covariance[loudest] < _OPPOSED * np.sqrt(power * power[loudest])
    live = power >= _DEAD * power[loudest]
    return np.where(opposed, -1, 1) * live / live.sum()
