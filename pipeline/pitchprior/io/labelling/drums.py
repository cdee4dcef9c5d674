"""Which channels of a MIDI file are drum kits, by General MIDI, Roland's GS and Yamaha's XG."""

import re
from collections.abc import Iterable

from pitchprior.io.labelling.smf import CONTROL, NOTE_ON, SYSTEM, MidiFile

_USUAL = 9  # channel 10
_GS_RESET = re.compile(rb"\x41.\x42\x12\x40\x00\x7f", re.S)
_GS_RHYTHM = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.S)
_GS_CHANNELS = (_USUAL, *range(_USUAL), *range(_USUAL + 1, 16))  # by a part's number
_XG = re.compile(rb"\x43[\x10-\x1f]\x4c")
_XG_PART_MODE = re.compile(rb"\x43.\x4c\x08([\x00-\x0f])\x07(.)", re.S)
_BANK, _GM2_DRUMS, _GM2_MELODY, _XG_KITS = 0, 120, 121, (126, 127)


def drum_channels(file: MidiFile) -> set[int]:
    """Return the `MidiEvent` channels that are set to a drum kit when their first note plays."""
    system = [meta.data for track in file.metas for meta in track if meta.kind == SYSTEM]
    # Under GS, XG's drum banks hold the MT-32's instruments.
    is_gs = any(map(_GS_RESET.match, system)) and not any(map(_XG.match, system))
    stated, banks, drums = dict(_part_modes(system)), {}, {}
    for event in sorted((e for t in file.events for e in t), key=lambda e: (e.time, -e.kind)):
        channel = event.channel
        if event.kind == CONTROL and event.first == _BANK:
            banks[channel] = event.second
        elif event.kind == NOTE_ON and channel not in drums:
            bank = banks.get(channel)
            is_kit = bank == _GM2_DRUMS or (bank in _XG_KITS and not is_gs)
            is_usual = channel % 16 == _USUAL and bank != _GM2_MELODY
            drums[channel] = stated.get(channel, is_kit or is_usual)
    return {channel for channel, is_kit in drums.items() if is_kit}


def _part_modes(system: Iterable[bytes]) -> Iterable[tuple[int, bool]]:
    for message in system:
        if found := _GS_RHYTHM.match(message):
            yield _GS_CHANNELS[found[1][0] & 15], found[2] != b"\0"
        elif found := _XG_PART_MODE.match(message):
            yield found[1][0], found[2] != b"\0"
