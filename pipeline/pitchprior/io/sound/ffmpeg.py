"""Video, and whatever else libsndfile does not read, timed as a player shows it."""

import json
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from pitchprior.io.limits import MAX_DURATION_S
from pitchprior.io.sound.parts import UnreadableError

# No playlists, which would make ffmpeg open other files or addresses.
_DEMUXERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,loas,matroska,mov,mp3,mpc,mpc8,"
    "mpeg,mpegts,mxf,ogg,rm,tta,w64,wav,wv"
)
_AAC_DELAY = 1024  # samples; the least that any encoder adds
_MAX_TRACKS = 8


@dataclass(frozen=True)
class Track:
    """One sound track of a container."""

    number: int  # among the sound tracks
    start_s: float  # negative where the codec's delay must go
    rate: float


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
    entries = (
        "format=format_name,start_time:packet=pts_time:stream_disposition=default,attached_pic"
    )
    entries += ":stream=codec_type,codec_name,start_time,sample_rate"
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
    tracks = []
    for number, stream in sorted(enumerate(sounds), key=lambda x: -x[1]["disposition"]["default"]):
        rate = float(stream.get("sample_rate", 0)) or 1
        delay_s = _AAC_DELAY / rate * (unstated and stream.get("codec_name") == "aac")
        tracks.append(
            Track(number, float(stream.get("start_time", origin)) - origin - delay_s, rate)
        )
    return tracks[:_MAX_TRACKS]


def convert(path: Path, name: Path, track: Track, target: Path, rate: int) -> bool:
    """Write float WAV with all channels, and silence in the gaps. Returns whether it was whole."""
    timing = f"asetpts=PTS-STARTPTS+({track.start_s:.6f})/TB,"
    timing += f"aresample={rate}:async=1:min_hard_comp=0.015:first_pts=0"
    output = ["-map", f"0:a:{track.number}", "-af", timing, "-t", str(MAX_DURATION_S + 1)]
    output += ["-c:a", "pcm_f32le", "-rf64", "auto", "-f", "wav", "-y", f"file:{target}"]
    result = _run("ffmpeg", path, "-nostdin", *output)
    if result.returncode:
        raise UnreadableError(
            f"{name}: ffmpeg cannot decode it, so it is damaged. Export it again."
        )
    return not result.stderr.strip()


def _run(program: str, path: Path, *options: str) -> subprocess.CompletedProcess[str]:
    source = ["-protocol_whitelist", "file", "-format_whitelist", _DEMUXERS]
    return subprocess.run(
        [program, "-v", "error", *source, "-i", f"file:{path.resolve()}", *options],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
