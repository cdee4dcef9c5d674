"""The bytes by which a container is known."""

import re

# Each has four bytes or more, so that samples do not begin with one by chance.
_SIGNATURES = {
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


def container(start: bytes) -> str | None:
    """The name of the format whose files begin as `start` does. It needs 16 bytes."""
    matches = (name for name, magic in _SIGNATURES.items() if re.match(magic, start, re.DOTALL))
    return next(matches, None)
