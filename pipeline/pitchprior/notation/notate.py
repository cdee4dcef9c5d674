"""The whole way from notes to a score, and its three files."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import write_text
from pitchprior.core.notes import Note
from pitchprior.io.destination import Claim, Destination
from pitchprior.io.limits import MAX_DURATION_S
from pitchprior.io.midi_writer import write_midi
from pitchprior.notation.keys import Key, estimate_key
from pitchprior.notation.metre import Metre
from pitchprior.notation.musicxml import musicxml_of
from pitchprior.notation.staves import sheet_of
from pitchprior.notation.tempo_map import tempo_map_of
from pitchprior.notation.tracking.track import track_beats

SUFFIXES = (".musicxml", ".score.mid", ".beats.txt")
SLOWEST_BPM, FASTEST_BPM = 25, 380
_LOWEST_PITCH = 13  # MusicXML's octaves start at C0


@dataclass(frozen=True)
class Hints:
    """What the user knows of a piece. None is to be found."""

    bpm: float | None = None
    metre: Metre | None = None
    key: Key | None = None

    @classmethod
    def parse(cls, bpm: float | None, metre: str | None, key: str | None) -> "Hints":
        """From the arguments of `pitchprior.notate`. A bad one raises a `PitchpriorError`."""
        if bpm is not None and not SLOWEST_BPM <= bpm <= FASTEST_BPM:
            raise PitchpriorError(
                f"the tempo is {bpm:g}. Give {SLOWEST_BPM} to {FASTEST_BPM} beats a minute."
            )
        return cls(
            bpm,
            None if metre is None else Metre.parse(metre),
            None if key is None else Key.parse(key),
        )


class Notation:
    """A performance with its beats, metre and key, as `pitchprior.notate` returns it.

    As text, it reads like "about 96 BPM, 3/4, E flat major".

    Attributes:
        bpm: the typical count of beats in a minute. In 6/8, a beat is a dotted quarter.
        metre: such as "3/4".
        key: such as "E flat major".
        beats: each beat's time in seconds, and its place in the bar from 1.
    """

    def __init__(self, notes: Iterable[Note], hints: Hints, name: str) -> None:
        self._notes = _checked(notes, name)
        track = track_beats(self._notes, hints.bpm, hints.metre)
        for doubt in track.doubts:
            warn(f"{name}: {doubt}")
        self._beats, self._metre = track.beats, track.metre
        pitches, lengths = map(np.array, zip(*((n.pitch, n.end - n.start) for n in self._notes)))
        self._key = hints.key or estimate_key(pitches, lengths)
        self.bpm, self.metre, self.key = track.beats.bpm, str(track.metre), str(self._key)
        self.beats = list(zip(track.beats.times.tolist(), track.beats.places.tolist()))

    def __str__(self) -> str:
        return f"about {self.bpm:.0f} BPM, {self.metre}, {self.key}"

    def musicxml(self, title: str = "") -> str:
        """The score, as a MusicXML document."""
        return musicxml_of(sheet_of(self._notes, self._beats, self._metre, self._key), title)

    def save(self, folder: str | PathLike[str], stem: str) -> None:
        """Write or replace `<stem>.musicxml`, `<stem>.score.mid` and `<stem>.beats.txt`."""
        destination = Destination(Path(folder), [], overwrite=True)
        self.write(destination.claim([stem + suffix for suffix in SUFFIXES]), stem)

    def write(self, claim: Claim, stem: str) -> None:
        """As `save`, to the names that a command has claimed."""
        with claim.writing() as scratch:
            score, midi, beats = (scratch / (stem + suffix) for suffix in SUFFIXES)
            write_text(score, self.musicxml(stem))
            tempo_map = tempo_map_of(self._beats, self._metre, self._key)
            write_midi(midi, self._notes, tempo_map=tempo_map)
            write_text(beats, "".join(f"{time:.3f}\t{place}\n" for time, place in self.beats))


def _checked(notes: Iterable[Note], name: str) -> list[Note]:
    """In order of their start, with whole pitches, and without those that are too low to write."""
    checked, switches = [], 0
    for note in notes:
        if not (0 <= note.start <= note.end <= MAX_DURATION_S and 0 <= note.pitch <= 127):
            raise PitchpriorError(
                f"{name}: a note of pitch {note.pitch:g} from {note.start:g} to {note.end:g} s "
                "cannot be written. Give times from 0, and pitches from 0 to 127."
            )
        if note.pitch < _LOWEST_PITCH:
            switches += 1
        else:
            is_whole = isinstance(note.pitch, int)
            checked.append(note if is_whole else replace(note, pitch=round(note.pitch)))
    if switches:
        warn(
            f"{name}: {switches} note(s) below C#0 cannot be written, and are left out. They may "
            "be a sampler's key switches."
        )
    if not checked:
        raise PitchpriorError(f"{name}: it has no notes, so there is no score. Give some music.")
    return sorted(checked, key=lambda note: (note.start, note.pitch))
