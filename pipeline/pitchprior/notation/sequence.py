"""Read a MIDI file for notation: its parts and, if the notes fit its grid, its bars."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pitchprior.core.notes import Note
from pitchprior.io import limits
from pitchprior.io.inputs import require_file
from pitchprior.io.labelling.cells import decode
from pitchprior.io.labelling.controllers import MPE_CONFIGURATION, with_parameters
from pitchprior.io.labelling.drums import drum_channels
from pitchprior.io.labelling.midi import notes_of
from pitchprior.io.labelling.smf import BEND, NOTE_ON, PROGRAM, Meta, MidiEvent, MidiFile, read_file
from pitchprior.notation.parts import PLAYERS, Player, ScorePart, in_order
from pitchprior.notation.stated import Stated, stated_in

_TRACK_NAME, _INSTRUMENT_NAME = 0x03, 0x04  # kinds of meta events
# Windows-1251 is left out, because the detector would choose it for "Flûte".
_NAME_ENCODINGS = ("ascii", "utf_8", "cp1252", "cp932", "latin_1")
_KEYBOARDS = range(24)
_FAMILIES = ["Piano", "Mallets", "Organ", "Guitar", "Bass", "Strings", "Strings", "Brass", "Reed"]
_FAMILIES += ["Pipe", *6 * ["Synth"]]  # each names eight General MIDI programs
_PROGRAM_NAMES = {
    each.program: each.name.split(" in ")[0] for each in reversed(PLAYERS.values())
} | {52: "Choir", 54: "Voice"}
_HAND = re.compile(r"[\W_]*(?<![a-z])((left|right)( hand)?|[lr]\.? ?h|upper|lower)\b\W*", re.I)


@dataclass(frozen=True)
class Music:
    """The input to notation: notes in parts, and the bars that their MIDI file states, if any."""

    parts: Sequence[ScorePart]
    stated: Stated | None = None

    @classmethod
    def of(cls, notes: Iterable[Note]) -> "Music":
        """Put `notes` into a single unnamed part."""
        return cls([ScorePart(Player(), [list(notes)])])


class _Source(NamedTuple):
    """The note events of one channel of a track, or of all its channels if each note bends."""

    name: str
    instrument: str
    program: int
    events: list[MidiEvent]


def read_sequence(path: Path, pedal: bool) -> Music:
    """Read a MIDI file. With `pedal`, the pedals lengthen notes, unless its bars are used."""
    require_file(path, limits.MAX_MIDI_BYTES)
    file = read_file(path)
    drums = drum_channels(file)
    sources = list(_sources(file, drums))
    onsets = [event.time for each in sources for event in each.events if event.kind == NOTE_ON]
    stated = stated_in(file, np.array(onsets)) if onsets else None

    def notes_in(own: Sequence[_Source]) -> list[Note]:
        # Keep every track's pedals and bends, since they may apply to another track's notes.
        kept = {id(event) for each in own for event in each.events}
        tracks = ([e for e in t if e.kind > NOTE_ON or id(e) in kept] for t in file.events)
        notes = notes_of(path, tracks, pedal and not stated, drums)
        return in_order([replace(note, pitch=round(note.pitch)) for note in notes])

    parts = []
    for group in _grouped(sources):
        hands = [notes_in([each]) for each in group] if len(group) == 2 else [notes_in(group)]
        hands = sorted(filter(None, hands), key=lambda hand: -np.mean([n.pitch for n in hand]))
        if stated:
            hands = [stated.on_beats(hand) for hand in hands]
        parts.append(ScorePart(_player(group, bool(stated and stated.is_ours)), hands))
    return Music(parts, stated)


def _sources(file: MidiFile, drums: set[int]) -> Iterator[_Source]:
    """Yield the notes of each track and channel, without drums unless the file has only drums."""
    everything = with_parameters(event for track in file.events for event in track)
    is_mpe = any(event.kind == MPE_CONFIGURATION and event.second for event in everything)
    has_pitches = any(e.kind == NOTE_ON and e.channel not in drums for e in everything)
    shared = _programs(meta for track in file.metas for meta in track)
    names, instruments = _names(file)
    for events, metas, name, instrument in zip(file.events, file.metas, names, instruments):
        programs, by_channel = shared | _programs(metas), defaultdict(list)
        bends = {(e.time, e.channel) for e in events if e.kind == BEND}
        is_bent = [(e.time, e.channel) in bends for e in events if e.kind == NOTE_ON]
        is_one = is_mpe or 2 * sum(is_bent) > len(is_bent)
        for event in (event for event in events if event.kind <= NOTE_ON):
            if event.channel not in drums or is_mpe or not has_pitches:
                program = 0 if is_mpe else programs.get(event.channel % 16, 0)
                by_channel[program, -1 if is_one else event.channel].append(event)
        for (program, _), own in sorted(by_channel.items(), key=lambda each: each[0][1]):
            usual = _PROGRAM_NAMES.get(program) or _FAMILIES[program // 8]
            yield _Source(name if len(by_channel) == 1 else usual, instrument, program, own)


def _programs(metas: Iterable[Meta]) -> dict[int, int]:
    """Return the first program of each channel."""
    return dict(reversed([(m.data[0], m.data[1]) for m in metas if m.kind == PROGRAM]))


def _names(file: MidiFile) -> tuple[list[str], list[str]]:
    """Return the track names and the instrument names.

    They are decoded together, because a single word is too short to reveal its encoding.
    """
    encoded = [
        next((meta.data for meta in metas if meta.kind == kind), b"")
        for kind in (_TRACK_NAME, _INSTRUMENT_NAME)
        for metas in file.metas
    ]
    lines = b"\n".join(b" ".join(name.replace(b"\0", b" ").split()) for name in encoded)
    # The detector mistakes UTF-8 "B♭" for Shift-JIS, so a tab stands in for the flat sign.
    text = decode(lines.replace("♭".encode(), b"\t"), _NAME_ENCODINGS).replace("\t", "♭")
    names = [" ".join(name.split()) for name in text.split("\n")]
    return names[: len(file.metas)], names[len(file.metas) :]


def _grouped(sources: Iterable[_Source]) -> Iterable[list[_Source]]:
    """Group sources into parts. Keyboard tracks such as "Piano RH" and "Piano LH" form one."""
    groups = defaultdict(list)
    for number, each in enumerate(sources):
        is_keyboard = each.program in _KEYBOARDS or each.instrument == "harp"
        groups[(_HAND.sub("", each.name), each.program) if is_keyboard else number].append(each)
    return groups.values()


def _player(group: Sequence[_Source], is_ours: bool) -> Player:
    """Return a part's player. Only a file that `notate` wrote can give it a transposition."""
    name, instrument, program, _ = group[0]
    name = _HAND.sub("", name) if len(group) > 1 else name
    if is_ours and instrument in PLAYERS:
        return PLAYERS[instrument]._replace(name=name, program=program)
    named = PLAYERS.get(re.sub(r"\W+([iv]+|\d+)$", "", name.lower()), Player())
    return Player(name, program, clefs=() if named.semitones else named.clefs)
