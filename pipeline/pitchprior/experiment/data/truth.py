"""The ground truth of a data set, which only scoring may see."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.arrays import Array, read_arrays, write_arrays
from pitchprior.core.files import read_json, write_json
from pitchprior.core.notes import Note


class AnnotatedBeats(NamedTuple):
    """The annotated beats of one performance."""

    times: list[float]  # in seconds, ascending
    places: list[int]  # each beat's number in its bar, from 1
    metre: list[int]  # the main time signature, as [numerator, denominator]

    def until(self, end_s: float) -> "AnnotatedBeats":
        """Drop the beats after `end_s`, since a recording may be shorter than its annotation."""
        count = sum(time <= end_s for time in self.times)
        return AnnotatedBeats(self.times[:count], self.places[:count], self.metre)


@dataclass(frozen=True, eq=False)
class Truth:
    """The reference notes, stems and beats of a data set's test recordings."""

    notes: Sequence[list[Note]]  # a list for each recording
    stems: dict[int, Array] = field(default_factory=dict)  # by pitch, in a set of one recording
    beats: dict[str, AnnotatedBeats] = field(default_factory=dict)  # by the recording's name

    def save(self, folder: Path) -> None:
        """Write the stems, notes and beats to `folder`."""
        write_arrays(folder / "stems.npz", {str(pitch): stem for pitch, stem in self.stems.items()})
        write_json(folder / "notes.json", [[asdict(n) for n in notes] for notes in self.notes])
        if self.beats:
            write_json(folder / "beats.json", {k: v._asdict() for k, v in self.beats.items()})

    @classmethod
    def load(cls, folder: Path) -> "Truth":
        """Read the ground truth that `save` wrote."""
        stems = {int(pitch): stem for pitch, stem in read_arrays(folder / "stems.npz").items()}
        stored = read_json(file) if (file := folder / "beats.json").exists() else {}
        beats = {name: AnnotatedBeats(**each) for name, each in stored.items()}
        notes = [[Note(**note) for note in each] for each in read_json(folder / "notes.json")]
        return cls(notes, stems, beats)
