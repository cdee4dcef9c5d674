"""Who plays what, and how each instrument is written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.notation.keys import Key


class Clef(NamedTuple):
    """Its sign, the line from the bottom that it lies on, and whether it sounds an octave lower."""

    sign: str
    line: int
    sounds_lower: bool = False


TREBLE, TENOR, ALTO, BASS = Clef("G", 2), Clef("G", 2, True), Clef("C", 3), Clef("F", 4)


class Player(NamedTuple):
    """How an instrument is written.

    Attributes:
        name: of its part.
        program: General MIDI's, from 0.
        clefs: one for each staff. With none, the notes decide.
        semitones: by which it is written higher than it sounds.
        is_line: whether it plays one note at a time.
    """

    name: str = ""
    program: int = 0
    clefs: tuple[Clef, ...] = ()
    semitones: int = 0
    is_line: bool = False

    def written_key(self, key: Key) -> Key:
        """The signature that it reads, where the others read `key`."""
        if not self.semitones % 12:
            return key
        return Key((key.sharps + 7 * self.semitones + 5) % 12 - 5, key.is_minor)


PLAYERS = {
    "piano": Player("Piano", 0, (TREBLE, BASS)),
    "harpsichord": Player("Harpsichord", 6, (TREBLE, BASS)),
    "organ": Player("Organ", 19, (TREBLE, BASS)),
    "accordion": Player("Accordion", 21, (TREBLE, BASS)),
    "harp": Player("Harp", 46, (TREBLE, BASS)),
    "guitar": Player("Guitar", 24, (TREBLE,), 12),
    "bass-guitar": Player("Bass Guitar", 33, (BASS,), 12),
    "ukulele": Player("Ukulele", 24, (TREBLE,)),
    "mandolin": Player("Mandolin", 25, (TREBLE,)),
    "violin": Player("Violin", 40, (TREBLE,)),
    "viola": Player("Viola", 41, (ALTO,)),
    "cello": Player("Cello", 42, (BASS,)),
    "double-bass": Player("Double Bass", 43, (BASS,), 12),
    "piccolo": Player("Piccolo", 72, (TREBLE,), -12, True),
    "flute": Player("Flute", 73, (TREBLE,), 0, True),
    "oboe": Player("Oboe", 68, (TREBLE,), 0, True),
    "english-horn": Player("English Horn", 69, (TREBLE,), 7, True),
    "clarinet": Player("Clarinet in Bb", 71, (TREBLE,), 2, True),
    "bass-clarinet": Player("Bass Clarinet in Bb", 71, (TREBLE,), 14, True),
    "bassoon": Player("Bassoon", 70, (BASS,), 0, True),
    "soprano-saxophone": Player("Soprano Saxophone", 64, (TREBLE,), 2, True),
    "alto-saxophone": Player("Alto Saxophone", 65, (TREBLE,), 9, True),
    "tenor-saxophone": Player("Tenor Saxophone", 66, (TREBLE,), 14, True),
    "baritone-saxophone": Player("Baritone Saxophone", 67, (TREBLE,), 21, True),
    "horn": Player("Horn in F", 60, (TREBLE,), 7, True),
    "trumpet": Player("Trumpet in Bb", 56, (TREBLE,), 2, True),
    "trombone": Player("Trombone", 57, (BASS,), 0, True),
    "tuba": Player("Tuba", 58, (BASS,), 0, True),
    "voice": Player("Voice", 53, (), 0, True),
}
_OTHER_NAMES = {"bass": "bass-guitar", "contrabass": "double-bass", "violoncello": "cello"}


def player_named(name: str) -> Player:
    """From a key of PLAYERS, in any case and with spaces. Else it raises a `PitchpriorError`."""
    key = re.sub(r"-sax$", "-saxophone", re.sub(r"[ _]+", "-", str(name).strip().lower()))
    if (key := _OTHER_NAMES.get(key, key)) not in PLAYERS:
        raise PitchpriorError(f"there is no instrument {name!r}. Choose from {', '.join(PLAYERS)}.")
    return PLAYERS[key]


@dataclass(frozen=True)
class ScorePart:
    """One player's notes: in one list or, if the hands are known, the right's and the left's."""

    player: Player
    hands: Sequence[Sequence[Note]]

    @property
    def notes(self) -> list[Note]:
        """In order of their start."""
        return in_order([note for hand in self.hands for note in hand])


def in_order(notes: Sequence[Note]) -> list[Note]:
    """By start, and then by pitch."""
    return sorted(notes, key=lambda note: (note.start, note.pitch))
