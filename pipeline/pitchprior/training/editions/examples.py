"""Performances that are aligned note by note with their printed edition."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pitchprior.core.notes import Note
from pitchprior.experiment.data.beats import LISTING
from pitchprior.experiment.data.listing import RemoteFile, listed_files
from pitchprior.io.labelling.midi import read_midi
from pitchprior.notation.barring import barring_of
from pitchprior.notation.hints import Hints
from pitchprior.notation.metre import QUARTER
from pitchprior.notation.parts import in_order
from pitchprior.notation.timeline import Timeline
from pitchprior.training.beats.examples import BeatExample, performance, performance_names

# A line of a match file: the printed note's spelling, place, length and marks, and then the onset
# of the played one. Version 1.0 gives its pitch as a number, and version 5 as a spelling.
_MATCHED = re.compile(
    r"snote\([^,]*,\[(\w),([^\]]*)\],(\d),[^,]*,[^,]*,[^,]*,([-\d.]+),([-\d.]+),\[(.*?)\]\)"
    r"-note\([^,]*,(?:\[[^\]]*\],)?\d+,(\d+),"
)
_DENOMINATOR = re.compile(r"timeSignature,\[?\d+/(\d+)")
_MATCH_TICK_S, _SAME_ONSET_S = 1 / 960, 0.01


class Printed(NamedTuple):
    """How a note is written, in ticks. Staves and voices count from 1, and 0 means unknown."""

    start: int
    length: int
    staff: int
    voice: int


@dataclass(frozen=True, eq=False)
class Edition:
    """A performance with its true beats and the printed form of its notes.

    Attributes:
        played: the performance. Its notes are sorted by onset, and lengthened by the pedal.
        releases: the time at which each note's piano key was released, in seconds.
        printed: the printed form by note index. Wrong notes, ornaments and grace notes have none.
    """

    played: BeatExample
    releases: list[float]
    printed: dict[int, Printed]

    def opening(self, seconds: float) -> "Edition":
        """Return the edition cut to the notes that start within `seconds` of the first note."""
        notes = self.played.notes
        count = sum(note.start < notes[0].start + seconds for note in notes)
        printed = {index: each for index, each in self.printed.items() if index < count}
        return Edition(replace(self.played, notes=notes[:count]), self.releases[:count], printed)

    def without_pedal(self) -> list[Note]:
        """Return the notes, each ending when its piano key is released."""
        return [replace(note, end=end) for note, end in zip(self.played.notes, self.releases)]

    def timeline(self) -> Timeline:
        """Return the timeline that `notate` builds from the true beats and metre."""
        beats = self.played.beats.times.tolist(), self.played.beats.places.tolist()
        hints = Hints(metre=self.played.metre, beats=beats)
        return barring_of(self.played.notes, None, hints).timeline


def edition_halves(fetch: Callable[[RemoteFile], Path]) -> tuple[list[Edition], list[Edition]]:
    """Load the training and test editions, with the same split as the beat tracker's data."""
    listed = listed_files(LISTING)
    halves: tuple[list[Edition], list[Edition]] = [], []
    for number, name in enumerate(performance_names()):
        if match := listed.get(f"beats/editions/{Path(name).stem}.match"):
            played, keys = performance(name, fetch), read_midi(fetch(listed[name]), pedal=False)
            played = replace(played, notes=in_order(played.notes))
            releases = {(key.start, key.pitch): key.end for key in keys}
            ends = [releases.get((note.start, note.pitch), note.end) for note in played.notes]
            halves[number % 2].append(Edition(played, ends, _printed(fetch(match), played.notes)))
    return halves


def _printed(path: Path, notes: list[Note]) -> dict[int, Printed]:
    """Read a match file, which counts time in the unit of its first time signature."""
    text, printed, by_pitch = path.read_text(encoding="utf-8"), {}, defaultdict(list)
    for index, note in enumerate(notes):
        by_pitch[note.pitch].append(index)
    unit = 4 * QUARTER / int(_DENOMINATOR.findall(text)[0])
    for letter, accidental, octave, start, end, marks, onset in _MATCHED.findall(text):
        alter = accidental.count("#") + 2 * accidental.count("x") - accidental.count("b")
        own = by_pitch[12 * int(octave) + 12 + "C D EF G A B".index(letter) + alter]
        errors = [abs(notes[index].start - int(onset) * _MATCH_TICK_S) for index in own]
        first, length = round(unit * float(start)), round(unit * (float(end) - float(start)))
        if length > 0 and min(errors, default=np.inf) < _SAME_ONSET_S:
            staff, voice = (re.search(rf"\b{word}(\d+)", marks) for word in ("staff", "v"))
            numbers = (int(each[1]) if each else 0 for each in (staff, voice))
            printed[own[np.argmin(errors)]] = Printed(first, length, *numbers)
    return printed
