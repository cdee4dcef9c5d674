"""What only scoring may see of a data set."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.arrays import Array, read_arrays, write_arrays
from pitchprior.core.files import read_json, write_json
from pitchprior.core.notes import Note


class AnnotatedBeats(NamedTuple):
    """A performance's true beats."""

    times: list[float]  # in seconds, rising
    places: list[int]  # of each in its bar, from 1
    metre: list[int]  # the numerator and the denominator that most of it is in

    def until(self, end_s: float) -> "AnnotatedBeats":
        """Without the later beats: a recording may be only the start of what was annotated."""
        count = sum(time <= end_s for time in self.times)
        return AnnotatedBeats(self.times[:count], self.places[:count], self.metre)


@dataclass(frozen=True, eq=False)
class Truth:
    """The labels, stems and beats that only scoring may see."""

    notes: Sequence[list[Note]]  # of each recording
    stems: dict[int, Array] = field(default_factory=dict)  # of the only recording, by pitch
    beats: dict[str, AnnotatedBeats] = field(default_factory=dict)  # by the recording's name

    def save(self, folder: Path) -> None:
        """Write it to `folder`."""
        write_arrays(folder / "stems.npz", {str(pitch): stem for pitch, stem in self.stems.items()})
        write_json(folder / "notes.json", [[asdict(n) for n in notes] for notes in self.notes])
        if self.beats:
            write_json(folder / "beats.json", {k: v._asdict() for k, v in self.beats.items()})

    @classmethod
    def load(cls, folder: Path) -> "Truth":
        """Read what `save` wrote."""
        stems = {int(pitch): stem for pitch, stem in read_arrays(folder / "stems.npz").items()}
        stored = read_json(file) if (file := folder / "beats.json").exists() else {}
        beats = {name: AnnotatedBeats(**each) for name, each in stored.items()}
        notes = [[Note(**note) for note in each] for each in read_json(folder / "notes.json")]
        return cls(notes, stems, beats)
