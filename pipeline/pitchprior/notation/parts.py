"""The parts of a score, and each instrument's clefs, range and transposition."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.notation.keys import Key


class Clef(NamedTuple):
    """A clef's sign, its staff line from the bottom, and whether it sounds an octave lower."""

    sign: str
    line: int
    sounds_lower: bool = False


TREBLE, TENOR, ALTO, BASS = Clef("G", 2), Clef("G", 2, True), Clef("C", 3), Clef("F", 4)


class Player(NamedTuple):
    """How the part of an instrument is written.

    Attributes:
        name: the part's name.
        program: the General MIDI program, from 0.
        pitches: the lowest and highest sounding MIDI pitch, allowing for common retunings.
        clefs: one clef for each staff. If there are none, the notes decide.
        semitones: how much higher the part is written than it sounds.
        is_line: whether the instrument plays one note at a time.
    """

    name: str = ""
    program: int = 0
    pitches: tuple[int, int] = (0, 127)
    clefs: tuple[Clef, ...] = ()
    semitones: int = 0
    is_line: bool = False

    def written_key(self, key: Key) -> Key:
        """Return the key in which this part is written, given the `key` at concert pitch."""
        if not self.semitones % 12:
            return key
        return Key((key.sharps + 7 * self.semitones + 5) % 12 - 5, key.is_minor)


PLAYERS = {
    "piano": Player("Piano", 0, (21, 108), (TREBLE, BASS)),
    "harpsichord": Player("Harpsichord", 6, (29, 89), (TREBLE, BASS)),
    "organ": Player("Organ", 19, (21, 108), (TREBLE, BASS)),
    "accordion": Player("Accordion", 21, (28, 96), (TREBLE, BASS)),
    "harp": Player("Harp", 46, (23, 104), (TREBLE, BASS)),
    "guitar": Player("Guitar", 24, (35, 88), (TREBLE,), 12),
    "bass-guitar": Player("Bass Guitar", 33, (23, 67), (BASS,), 12),
    "ukulele": Player("Ukulele", 24, (55, 88), (TREBLE,)),
    "mandolin": Player("Mandolin", 25, (55, 96), (TREBLE,)),
    "violin": Player("Violin", 40, (55, 105), (TREBLE,)),
    "viola": Player("Viola", 41, (48, 93), (ALTO,)),
    "cello": Player("Cello", 42, (36, 84), (BASS,)),
    "double-bass": Player("Double Bass", 43, (23, 72), (BASS,), 12),
    "piccolo": Player("Piccolo", 72, (74, 108), (TREBLE,), -12, True),
    "flute": Player("Flute", 73, (59, 98), (TREBLE,), 0, True),
    "oboe": Player("Oboe", 68, (58, 93), (TREBLE,), 0, True),
    "english-horn": Player("English Horn", 69, (52, 84), (TREBLE,), 7, True),
    "clarinet": Player("Clarinet in Bb", 71, (49, 94), (TREBLE,), 2, True),
    "bass-clarinet": Player("Bass Clarinet in Bb", 71, (34, 80), (TREBLE,), 14, True),
    "bassoon": Player("Bassoon", 70, (34, 76), (BASS,), 0, True),
    "soprano-saxophone": Player("Soprano Saxophone", 64, (56, 91), (TREBLE,), 2, True),
    "alto-saxophone": Player("Alto Saxophone", 65, (49, 86), (TREBLE,), 9, True),
    "tenor-saxophone": Player("Tenor Saxophone", 66, (44, 81), (TREBLE,), 14, True),
    "baritone-saxophone": Player("Baritone Saxophone", 67, (36, 74), (TREBLE,), 21, True),
    "horn": Player("Horn in F", 60, (34, 77), (TREBLE,), 7, True),
    "trumpet": Player("Trumpet in Bb", 56, (52, 88), (TREBLE,), 2, True),
    "trombone": Player("Trombone", 57, (34, 77), (BASS,), 0, True),
    "tuba": Player("Tuba", 58, (22, 65), (BASS,), 0, True),
    "voice": Player("Voice", 53, (36, 89), (), 0, True),
}
_OTHER_NAMES = {"bass": "bass-guitar", "contrabass": "double-bass", "violoncello": "cello"}


def player_named(name: str) -> Player:
    """Look up `name` in PLAYERS, in any case and with spaces, or raise a `PitchpriorError`."""
    key = re.sub(r"-sax$", "-saxophone", re.sub(r"[ _]+", "-", str(name).strip().lower()))
    if (key := _OTHER_NAMES.get(key, key)) not in PLAYERS:
        raise PitchpriorError(f"there is no instrument {name!r}. Choose from {', '.join(PLAYERS)}.")
    return PLAYERS[key]


@dataclass(frozen=True)
class ScorePart:
    """One player's notes: a single list or, if the hands are known, the right's and the left's."""

    player: Player
    hands: Sequence[Sequence[Note]]

    @property
    def notes(self) -> list[Note]:
        """The notes of all hands, sorted by onset and pitch."""
        return in_order([note for hand in self.hands for note in hand])


def in_order(notes: Sequence[Note]) -> list[Note]:
    """Sort `notes` by onset, and then by pitch."""
    return sorted(notes, key=lambda note: (note.start, note.pitch))
