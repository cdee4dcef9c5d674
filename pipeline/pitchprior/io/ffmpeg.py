"""M4A and video, which libsndfile does not read."""

import shutil
import subprocess
from pathlib import Path

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.io.limits import MAX_DURATION_S

SUFFIXES = {".3gp", ".aac", ".avi", ".m4a", ".m4v", ".mkv", ".mov", ".mp4", ".webm", ".wma"}
# Containers only: a playlist would make ffmpeg open other files or addresses.
_DEMUXERS = "mov,matroska,avi,aac,asf"


def is_container(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(12)
    return start[4:8] == b"ftyp" or start[:4] == b"\x1aE\xdf\xa3" or path.suffix.lower() in SUFFIXES


def convert(path: Path, target: Path, rate: int) -> None:
    """Write the first audio track of `path` to `target` as float WAV, with all its channels."""
    program = shutil.which("ffmpeg")
    if program is None:
        raise PitchpriorError(
            f"{path}: M4A and video need ffmpeg, which is not installed. Install it "
            "(`apt install ffmpeg` or `brew install ffmpeg`), or export the sound as WAV."
        )
    source = ["-protocol_whitelist", "file", "-format_whitelist", _DEMUXERS]
    source += ["-i", f"file:{path.resolve()}"]
    output = ["-map", "0:a:0", "-t", str(MAX_DURATION_S + 1), "-ar", str(rate)]
    output += ["-c:a", "pcm_f32le", "-rf64", "auto", "-f", "wav", f"file:{target}"]
    result = subprocess.run(
        [program, "-nostdin", "-v", "error", *source, *output],
        capture_output=True,
        text=True,
        errors="replace",
    )
    if result.returncode:
        cause = (
            "it has no sound track" if "matches no streams" in result.stderr else "it is damaged"
        )
        raise PitchpriorError(f"{path}: ffmpeg cannot decode it: {cause}. Export it again as WAV.")
    if result.stderr.strip():
        warn(f"{path}: the file is cut short or damaged. Only what could be decoded is used.")
