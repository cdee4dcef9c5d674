"""Decoding with PyAV, for video and whatever else libsndfile does not read correctly.

Importing PyAV takes time, so this module is imported only for a file that needs it.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, groupby, pairwise
from pathlib import Path

import av
import av.logging
import numpy as np
from av.container import InputContainer

from pitchprior.core.arrays import Array
from pitchprior.io.limits import MAX_DURATION_S, check_shape
from pitchprior.io.sound.headers import mpeg_frame_size
from pitchprior.io.sound.parts import Part, UnreadableError

_OPTIONS = {  # no playlists and no network, by which FFmpeg would open other files or addresses
    "protocol_whitelist": "file,subfile",
    "format_whitelist": "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,loas,matroska,"
    "mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,ogg,rm,tta,w64,wav,wv",
}
_REMEDY = "Give a WAV, FLAC, AIFF, Ogg, MP3 or M4A file, or export it again."
_DELAYS = {"aac": 1024, "mp2": 481, "mp3": 1105}  # samples that the usual encoders add
_PRIMED_BY_A_PACKET = ("vorbis", "wmav1", "wmav2")  # their delay is as long as their first packet
_MAX_TRACKS = 8
_JITTER_S = 0.015  # timestamps are rounded by less than this
_OVERLAP_S = 0.1  # a longer step back means that the clock restarted, as at a join
_BROADCAST_GAP_S = 10.0  # in an MPEG stream, a longer step forward also means a restart
_BLOCK_FRAMES = 1 << 15

# FFmpeg reports most damage only in its log, where PyAV would drop a message that repeats.
av.logging.set_level(av.logging.get_level() or av.logging.ERROR)
av.logging.set_skip_repeated(False)


@contextmanager
def _opened(path: Path, part: Part | None, kind: str | None) -> Iterator[InputContainer]:
    # The file is opened by name, since PyAV swallows Ctrl-C while it reads from a file object.
    source = f"file:{path.resolve()}"
    if part:
        source = f"subfile,,start,{part.start},end,{part.stop},,:{source}"
    try:
        with av.logging.Capture():
            container = av.open(source, "r", kind, _OPTIONS, metadata_errors="replace")
    except av.FFmpegError as error:
        raise UnreadableError(
            f"{path}: this is not audio, or its header is damaged. {_REMEDY}"
        ) from error
    with container:
        yield container


def format_of(path: Path) -> str | None:
    """Return FFmpeg's name for the file's format, or None if it cannot open the file."""
    with suppress(UnreadableError), _opened(path, None, None) as container:
        return container.format.name
    return None


def tracks_of(path: Path, part: Part | None, kind: str | None) -> list["Track"]:
    """List the sound tracks of a file or its `part`, default ones first. `kind` is the format."""
    with _opened(path, part, kind) as container:
        sounds = [each for each in container.streams.audio if each.codec_context and each.rate]
        sounds.sort(key=lambda each: not each.disposition & av.stream.Disposition.default)
        tracks = [Track(path, part, kind, each) for each in sounds[:_MAX_TRACKS]]
    if not tracks:
        raise UnreadableError(f"{path}: the file has no sound track that can be decoded. {_REMEDY}")
    return tracks


class Track:
    """One sound track, timed as a player plays it. After `blocks`, `cut_short` reports damage."""

    def __init__(
        self, path: Path, part: Part | None, kind: str | None, stream: av.AudioStream
    ) -> None:
        self._path, self._part, self._kind = path, part, kind
        container = stream.container
        assert isinstance(container, InputContainer)
        self.number = container.streams.audio.index(stream)
        self.rate, self.channels, self._layout = stream.rate, stream.channels, stream.layout
        self._codec = stream.codec_context.codec.canonical_name
        self._origin_s = (container.start_time or 0) / av.time_base
        self._claimed_s = (container.duration or 0) / av.time_base
        self._format = container.format.name
        self._has_picture = any(
            not each.disposition & av.stream.Disposition.attached_pic
            for each in container.streams.video
        )
        self.is_gapless_mp3 = kind == "mp3" and self._origin_s > 0
        self.cut_short = False

    def packets_s(self) -> float:
        """Return the track's length in seconds from its packets' timestamps, without decoding."""
        ends = (
            float((packet.pts + (packet.duration or 0)) * packet.time_base)
            for packet in self._packets()
            if packet.pts is not None
        )
        return max(ends, default=0) - self._origin_s

    def blocks(self, *, is_first: bool = True) -> Iterator[Array]:
        """Yield float32 blocks [frames, channels], with silence for a late start and for gaps.

        If the file states no codec delay, the usual one is removed, but only from its first part.
        """
        # The stated length may be a guess from the bit rate, or the age of a live stream.
        seconds = self.packets_s() if self._claimed_s > MAX_DURATION_S else self._claimed_s
        check_shape(self._path, self.rate, self.channels, seconds * self.rate)
        held, count = [], 0
        for samples in self._timed(is_first):  # a codec's frames are too short to handle singly
            held.append(samples)
            if (count := count + len(samples)) >= _BLOCK_FRAMES:
                yield np.concatenate(held)
                held, count = [], 0
        if count:
            yield np.concatenate(held)

    def _timed(self, is_first: bool) -> Iterator[Array]:
        """Yield each frame's samples, padded or trimmed to start at the frame's timestamp."""
        written, origin_s = 0, self._origin_s
        for time_s, samples in self._converted(is_first):
            gap_s = 0.0 if time_s is None else time_s - origin_s - written / self.rate
            is_leap = gap_s > _BROADCAST_GAP_S and self._format in ("mpeg", "mpegts")
            if written and (gap_s < -_OVERLAP_S or is_leap):
                origin_s, gap_s = origin_s + gap_s, 0.0
            gap = round(gap_s * self.rate) if abs(gap_s) > _JITTER_S or not written else 0
            kept = samples[max(0, -gap) :]
            written += max(0, gap) + len(kept)
            check_shape(self._path, self.rate, self.channels, written)
            for left in range(gap, 0, -_BLOCK_FRAMES):
                yield np.zeros((min(left, _BLOCK_FRAMES), self.channels), np.float32)
            yield kept

    def _converted(self, is_first: bool) -> Iterator[tuple[float | None, Array]]:
        """Yield (seconds, samples), converted to the track's first rate and channel layout."""
        is_stamped = True
        for (rate, _, _), run in groupby(
            self._frames(is_first), lambda pair: (pair[1].rate, pair[1].layout, pair[1].format.name)
        ):
            # Bare AAC has no timestamps, and FFmpeg counts all its frames at the first rate.
            is_stamped &= rate == self.rate or self._format not in ("aac", "loas")
            resampler = av.AudioResampler("flt", self._layout, self.rate)
            for time_s, frame in chain(run, [(None, None)]):
                for converted in resampler.resample(frame):
                    samples = converted.to_ndarray().reshape(-1, self.channels)
                    yield time_s if is_stamped else None, samples
                    time_s = None

    def _frames(self, is_first: bool) -> Iterator[tuple[float | None, av.AudioFrame]]:
        """Yield (seconds, decoded frame), subtracting any codec delay that no header states."""
        delay_s = None
        for packet in self._packets():
            if delay_s is None:
                # A gapless header puts the first packet before zero. Video timestamps are trusted.
                is_stated = self.is_gapless_mp3 or self._has_picture or (packet.pts or 0) < 0
                delay_s = self._usual_delay_s(packet) if is_first and not is_stated else 0.0
            try:
                frames = packet.decode()
            except av.FFmpegError:
                frames, self.cut_short = [], True
            for frame in frames:
                assert isinstance(frame, av.AudioFrame)
                time_s = (
                    None if frame.pts is None else float(frame.pts * packet.time_base) - delay_s
                )
                frame.pts = None
                yield time_s, frame

    def _usual_delay_s(self, first: av.Packet) -> float:
        if self._codec in _PRIMED_BY_A_PACKET and self._format != "ogg":  # Ogg stamps a page's end
            return float((first.duration or 0) * first.time_base)
        is_usual = self._kind == "mp3" or self._codec == "aac"
        return _DELAYS.get(self._codec, 0) / self.rate * is_usual

    def _packets(self) -> Iterator[av.Packet]:
        """Yield the track's packets, up to the end or to damage that FFmpeg cannot pass."""
        with _opened(self._path, self._part, self._kind) as container, av.logging.Capture() as log:
            packets = container.demux(container.streams.audio[self.number])
            if (self._format, self._codec) == ("ogg", "flac"):
                packets = _stamped_by_number(packets)
            try:
                yield from self._restamped_mp3(packets) if self._kind == "mp3" else packets
            except av.FFmpegError:
                self.cut_short = True
            self.cut_short |= any(level <= av.logging.ERROR for level, _, _ in log)

    def _restamped_mp3(self, packets: Iterator[av.Packet]) -> Iterator[av.Packet]:
        """Timestamp MP3 packets so that a damaged spot leaves a gap, sized by its lost bytes.

        FFmpeg's own timestamps close the gap. It prepends unparsable bytes to the next frame.
        """
        clock = frames = frame_bytes = lost_bytes = 0
        settings = None
        for packet, following in pairwise(packets):  # the last is empty
            content = bytes(packet)
            starts = (at for at, byte in enumerate(content) if byte == 0xFF)
            sizes = ((at, mpeg_frame_size(content[at : at + 4])) for at in starts)
            at = next((at for at, size in sizes if at + size == len(content)), len(content))
            own = _mpeg_settings(content[at:])
            if not own or (own != settings and own != _mpeg_settings(bytes(following))):
                lost_bytes += len(content)  # junk, which may look like a frame by chance
                continue
            lost_bytes += 0 if content.startswith(b"TAG") else at
            duration = packet.duration or 0
            if lost_bytes and frames:
                clock += round(lost_bytes * frames / frame_bytes) * duration
                self.cut_short = True
            if at:
                stream, packet = packet.stream, av.Packet(content[at:])
                packet.stream, packet.time_base = stream, following.time_base
            packet.pts = packet.dts = clock
            clock, settings, lost_bytes = clock + duration, own, 0
            frames, frame_bytes = frames + 1, frame_bytes + packet.size
            yield packet


def _stamped_by_number(packets: Iterator[av.Packet]) -> Iterator[av.Packet]:
    """Timestamp FLAC packets from their headers, as FFmpeg mistimes the page after a lost one."""
    first = block = None
    for packet in packets:
        if (header := bytes(packet)[:11])[:2] in (b"\xff\xf8", b"\xff\xf9") and packet.size > 4:
            length = 8 - (header[4] ^ 0xFF).bit_length()  # the number is coded as UTF-8 is
            number = header[4] & 0x7F >> length
            for byte in header[5 : 4 + length]:
                number = number << 6 | byte & 0x3F
            block = block or packet.duration or 0
            sample = number if header[1] & 1 else number * block  # it counts samples, or frames
            first = sample if first is None else first
            packet.pts = packet.dts = sample - first
        yield packet


def _mpeg_settings(frame: bytes) -> tuple[int, int] | None:
    """Return the bits of an MP3 frame's version, layer and rate, or None for an invalid frame."""
    return (frame[1] & 0x1E, frame[2] & 0x0C) if mpeg_frame_size(frame[:4]) else None
