"""What a MIDI file states beside its notes: its parts and, if the notes keep to them, its bars."""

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
# Not Windows-1251: the library would read "Flûte" in it.
_NAME_ENCODINGS = ("ascii", "utf_8", "cp1252", "cp932", "latin_1")
_KEYBOARDS = range(24)
_FAMILIES = ("Piano", "Mallets", "Organ", "Guitar", "Bass", "Strings", "Strings", "Brass", "Reed")
_PROGRAM_NAMES = {
    each.program: each.name.split(" in ")[0] for each in reversed(PLAYERS.values())
} | {52: "Choir", 54: "Voice"}
_HAND = re.compile(r"[\W_]*(?<![a-z])((left|right)( hand)?|[lr]\.? ?h|upper|lower)\b\W*", re.I)


@dataclass(frozen=True)
class Music:
    """What is to be notated: notes in parts, and any bars that came with them."""

    parts: Sequence[ScorePart]
    stated: Stated | None = None

    @classmethod
    def of(cls, notes: Iterable[Note]) -> "Music":
        """One nameless part."""
        return cls([ScorePart(Player(), [list(notes)])])


class _Source(NamedTuple):
    """The notes of one channel of a track, or of all if each note is bent on its own."""

    name: str
    instrument: str
    program: int
    events: list[MidiEvent]


def read_sequence(path: Path, pedal: bool) -> Music:
    """With `pedal`, the pedals lengthen the notes, unless the file's bars are believed."""
    require_file(path, limits.MAX_MIDI_BYTES)
    file = read_file(path)
    drums = drum_channels(file)
    sources = list(_sources(file, drums))
    onsets = [event.time for each in sources for event in each.events if event.kind == NOTE_ON]
    stated = stated_in(file, np.array(onsets)) if onsets else None

    def notes_in(own: Sequence[_Source]) -> list[Note]:
        # A pedal or a bend may lie in another track than the notes that it holds for.
        kept = {id(event) for each in own for event in each.events}
        tracks = ([e for e in t if e.kind > NOTE_ON or id(e) in kept] for t in file.events)
        notes = notes_of(path, tracks, pedal and not stated, drums)
        return in_order([replace(note, pitch=round(note.pitch)) for note in notes])

    parts = []
    for group in _grouped(sources):
        hands = list(
            filter(
                None, [notes_in([each]) for each in group] if len(group) == 2 else [notes_in(group)]
            )
        )
        hands.sort(key=lambda hand: -np.mean([note.pitch for note in hand]))
        is_ours = bool(stated and stated.is_ours)
        parts.append(
            ScorePart(
                _player(group, is_ours), [stated.on_beats(h) for h in hands] if stated else hands
            )
        )
    return Music(parts, stated)


def _sources(file: MidiFile, drums: set[int]) -> Iterator[_Source]:
    """Without the drums, unless there is nothing else."""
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
            usual = (
                _PROGRAM_NAMES.get(program) or [*_FAMILIES, "Pipe", *6 * ["Synth"]][program // 8]
            )
            yield _Source(name if len(by_channel) == 1 else usual, instrument, program, own)


def _programs(metas: Iterable[Meta]) -> dict[int, int]:
    """The first of each channel."""
    return dict(reversed([(m.data[0], m.data[1]) for m in metas if m.kind == PROGRAM]))


def _names(file: MidiFile) -> tuple[list[str], list[str]]:
    """Each track's name, and its instrument's. One word is too short to show its encoding."""
    encoded = [
        next((meta.data for meta in metas if meta.kind == kind), b"")
        for kind in (_TRACK_NAME, _INSTRUMENT_NAME)
        for metas in file.metas
    ]
    lines = b"\n".join(b" ".join(name.replace(b"\0", b" ").split()) for name in encoded)
    # The library takes "B♭" in UTF-8 for Shift-JIS, so a tab holds the sign's place.
    text = decode(lines.replace("♭".encode(), b"\t"), _NAME_ENCODINGS).replace("\t", "♭")
    names = [" ".join(name.split()) for name in text.split("\n")]
    return names[: len(file.metas)], names[len(file.metas) :]


def _grouped(sources: Iterable[_Source]) -> Iterable[list[_Source]]:
    """A keyboard's tracks are one part if only the words for the hands tell their names apart."""
    groups = defaultdict(list)
    for number, each in enumerate(sources):
        is_keyboard = each.program in _KEYBOARDS or each.instrument == "harp"
        groups[(_HAND.sub("", each.name), each.program) if is_keyboard else number].append(each)
    return groups.values()


def _player(group: Sequence[_Source], is_ours: bool) -> Player:
    """A track's name may give its clefs. Only our own mark gives a transposition."""
    name, instrument, program, _ = group[0]
    name = _HAND.sub("", name) if len(group) > 1 else name
    if is_ours and instrument in PLAYERS:
        return PLAYERS[instrument]._replace(name=name, program=program)
    named = PLAYERS.get(re.sub(r"\W+([iv]+|\d+)$", "", name.lower()), Player())
    return Player(name, program, clefs=() if named.semitones else named.clefs)
