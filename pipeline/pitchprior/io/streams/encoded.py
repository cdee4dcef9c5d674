"""Telling encoded audio from raw samples, which have no signature and may hold any bytes.

PyAV cannot do this: its probe takes some samples for MP3, and waits for more input.
"""

import re
from collections.abc import Callable
from itertools import pairwise
from operator import eq

from pitchprior.io.sound.headers import mpeg_frame_size

# Each has four bytes or more, so that samples do not begin with one by chance.
_SIGNATURES = {
    "MP3 or other tagged": rb"ID3[\x02-\x04]",
    "WAV or AVI": rb"RIF[FX]|RF64|BW64|riff",
    "AIFF": rb"FORM",
    "AU": rb"\.snd|dns\.",
    "CAF": rb"caff",
    "FLAC": rb"fLaC",
    "Ogg": rb"OggS",
    "M4A or MP4": rb"....(ftyp|styp|moov|moof|mdat|wide|free)",
    "WebM or Matroska": rb"\x1aE\xdf\xa3",
    "WMA or WMV": rb"0&\xb2u",
    "FLV": rb"FLV\x01",
    "MPEG video": rb"\0\0\x01\xba",
    "MXF": rb"\x06\x0e\x2b\x34",
    "RealMedia": rb"\.RMF|\.ra\xfd",
    "AMR": rb"#!AMR",
    "DSD": rb"DSD |FRM8",
    "DTS": rb"\x7f\xfe\x80\x01[\xfc-\xff]",
    "TrueHD": rb"....\xf8\x72\x6f[\xba\xbb]",
    "Monkey's Audio": rb"MAC ",
    "Musepack": rb"MPCK|MP\+[\x07\x17]",
    "TTA": rb"TTA1",
    "WavPack": rb"wvpk",
    "NUT": rb"nut/multimedia",
    "SoX": rb"\.SoX|XoS\.",
    "SPHERE": rb"NIST_1A",
    "VOC": rb"Creative Voice",
    "MIDI": rb"MThd",
}
_MARKS = {  # they recur, so a stream that was joined late has them too
    "Ogg": rb"OggS\0[\0-\x07]",
    "MPEG-TS": rb"G\x40\0[\x10-\x1f]\0\0\xb0",  # the packet that lists the programmes
}
_RUN = 5  # frames in a row; a sync word alone is an ordinary sample
_HEADER_BYTES = 6
_AC3_KILOBITS = (
    *(32, 40, 48, 56, 64, 80, 96, 112, 128, 160),
    *(192, 224, 256, 320, 384, 448, 512, 576, 640),
)


def _adts_size(header: bytes) -> int:
    return int.from_bytes(header[3:6]) >> 5 & 0x1FFF


def _loas_size(header: bytes) -> int:
    return 3 + (int.from_bytes(header[1:3]) & 0x1FFF)


def _ac3_size(header: bytes) -> int:
    if header[5] >> 3 > 10:  # the version of E-AC-3, which states its size
        return 2 + 2 * (int.from_bytes(header[2:4]) & 0x7FF)
    rate, speed = header[4] >> 6, header[4] >> 1 & 31
    if rate == 3 or speed >= len(_AC3_KILOBITS):
        return 0
    words = _AC3_KILOBITS[speed] * 96_000 // (48_000, 44_100, 32_000)[rate]
    return 2 * (words + (rate == 1 and header[4] & 1))


# Codecs that need no container: a name, the sync word, and a function for a frame's size.
_FRAMED: list[tuple[str, re.Pattern[bytes], Callable[[bytes], int]]] = [
    ("MP3 or MP2", re.compile(rb"\xff[\xe2-\xfd][\x10-\xef]"), mpeg_frame_size),
    ("AAC", re.compile(rb"\xff[\xf0\xf1\xf8\xf9][\0-\xb3]"), _adts_size),
    ("AAC", re.compile(rb"\x56[\xe0-\xe7]"), _loas_size),
    ("AC-3", re.compile(rb"\x0b\x77"), _ac3_size),
]


def encoding(start: bytes) -> str | None:
    """Return the format that a stream's first bytes show, or None if they may be raw samples."""
    for name, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return name
    for name, mark in _MARKS.items():
        if re.search(mark, start):
            return name
    for name, sync, size in _FRAMED:
        if any(_frames_follow(start, found.start(), sync, size) for found in sync.finditer(start)):
            return name
    return None


def _frames_follow(
    content: bytes, first: int, sync: re.Pattern[bytes], size: Callable[[bytes], int]
) -> bool:
    at, frames = first, []
    for _ in range(_RUN):
        header = content[at : at + _HEADER_BYTES]
        if len(header) < _HEADER_BYTES or not sync.match(header):
            return False
        end = at + size(header)
        if not at + _HEADER_BYTES < end <= len(content):
            return False
        frames.append(content[at:end])
        at = end
    # A steady tone repeats, and so does a chance header in it. Frames are alike only in silence.
    alike = (sum(map(eq, a, b)) > min(len(a), len(b)) / 4 for a, b in pairwise(frames))
    return first == 0 or not any(alike)
