"""Video, and whatever else libsndfile does not read, timed as a player shows it."""

import json
import re
import shutil
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

from pitchprior.core.audio import no_room
from pitchprior.core.errors import PitchpriorError
from pitchprior.io.limits import MAX_DURATION_S, check_shape
from pitchprior.io.sound.parts import UnreadableError

# No playlists, which would make ffmpeg open other files or addresses.
_DEMUXERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,loas,matroska,mov,mp3,mpc,mpc8,"
    "mpeg,mpegts,mxf,ogg,rm,tta,w64,wav,wv"
)
_AAC_DELAY = 1024  # samples; the least that any encoder adds
_MAX_TRACKS = 8
_NO_ROOM = re.compile(r"No space left on device|Dis[ck] quota exceeded|File too large")


@dataclass(frozen=True)
class Track:
    """One sound track of a container."""

    number: int  # among the sound tracks
    start_s: float  # negative where the codec's delay must go
    rate: int  # Hz, or 0 if it is unknown
    channels: int
    claimed_s: float  # the length of the file, or infinity if it states none


def installed() -> bool:
    """Whether ffmpeg and ffprobe are on the PATH."""
    return bool(shutil.which("ffmpeg") and shutil.which("ffprobe"))


def tracks_of(path: Path, name: Path) -> list[Track]:
    """The sound tracks, the default ones first."""
    remedy = "Give a WAV, FLAC, AIFF, Ogg or MP3 file, or export it again."
    if not installed():
        raise UnreadableError(
            f"{name}: this is not audio, or it needs ffmpeg, as M4A and video do. Install it "
            "(`apt install ffmpeg` or `brew install ffmpeg`), or export the sound as WAV."
        )
    entries = "format=start_time,duration:packet=pts_time:stream_disposition=default,attached_pic"
    entries += ":stream=codec_type,codec_name,start_time,sample_rate,channels"
    result = _run(
        "ffprobe", path, "-of", "json", "-read_intervals", "%+#2", "-show_entries", entries
    )
    if result.returncode:
        raise UnreadableError(f"{name}: this is not audio, or its header is damaged. {remedy}")
    facts = json.loads(result.stdout)
    streams = [s for s in facts["streams"] if not s["disposition"]["attached_pic"]]
    sounds = [stream for stream in streams if stream.get("codec_type") == "audio"]
    if not sounds:
        raise UnreadableError(f"{name}: it has no sound track. {remedy}")
    origin = float(facts["format"].get("start_time", 0))
    # A gapless header makes the first packet start before zero. Beside a picture, the stamps rule.
    primed = any(float(packet.get("pts_time", 0)) < 0 for packet in facts.get("packets", ()))
    unstated = not primed and not any(s.get("codec_type") == "video" for s in streams)
    claimed_s, tracks = float(facts["format"].get("duration", "inf")), []
    for number, stream in sorted(enumerate(sounds), key=lambda x: -x[1]["disposition"]["default"]):
        rate = int(stream.get("sample_rate", 0))
        delayed = rate and unstated and stream.get("codec_name") == "aac"
        delay_s = _AAC_DELAY / rate if delayed else 0
        start_s = float(stream.get("start_time", origin)) - origin - delay_s
        tracks.append(Track(number, start_s, rate, stream.get("channels", 0), claimed_s))
    return tracks[:_MAX_TRACKS]


def convert(path: Path, name: Path, track: Track, target: Path, rate: int) -> bool:
    """Write float WAV with all channels, and silence in the gaps. Returns whether it was whole.

    A track beyond `io.limits` is refused before it is decoded.
    """
    _check_limits(path, name, track)
    timing = f"asetpts=PTS-STARTPTS+({track.start_s:.6f})/TB,"
    timing += f"aresample={rate}:async=1:min_hard_comp=0.015:first_pts=0"
    output = ["-map", f"0:a:{track.number}", "-af", timing, "-t", str(MAX_DURATION_S + 1)]
    output += ["-c:a", "pcm_f32le", "-rf64", "auto", "-f", "wav", "-y", f"file:{target}"]
    result = _run("ffmpeg", path, "-nostdin", *output)
    if full := _NO_ROOM.search(result.stderr):  # its exit status need not show it
        raise no_room(name, full[0])
    if result.returncode < 0:
        raise PitchpriorError(
            f"{name}: ffmpeg was stopped ({signal.strsignal(-result.returncode)}). "
            "Check the limits on memory and on a file's size, or export the sound as WAV."
        )
    if result.returncode:
        raise UnreadableError(
            f"{name}: ffmpeg cannot decode it, so it is damaged. Export it again."
        )
    return not result.stderr.strip()


def _check_limits(path: Path, name: Path, track: Track) -> None:
    seconds = track.claimed_s
    # A claim may be a guess from the bit rate, or the age of a live stream. The packets settle it.
    if seconds > MAX_DURATION_S:
        copy = ["-map", f"0:a:{track.number}", "-c", "copy", "-f", "null", "-"]
        progress = _run("ffmpeg", path, "-nostdin", "-progress", "pipe:1", *copy).stdout
        seconds = max(map(int, re.findall(r"out_time_us=(\d+)", progress)), default=0) / 1e6
    if track.rate:
        check_shape(name, track.rate, track.channels, seconds * track.rate)


def _run(program: str, path: Path, *options: str) -> subprocess.CompletedProcess[str]:
    source = ["-protocol_whitelist", "file", "-format_whitelist", _DEMUXERS]
    return subprocess.run(
        [program, "-v", "error", *source, "-i", f"file:{path.resolve()}", *options],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
