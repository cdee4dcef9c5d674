"""A recording in two parts: what fitting and training may see, and what only scoring may."""

from dataclasses import asdict, dataclass
from pathlib import Path

from pitchprior.core.arrays import Array
from pitchprior.core.files import read_json, write_json
from pitchprior.core.notes import Note
from pitchprior.io.audio import RATE
from pitchprior.io.writers import read_wav, write_wav

STAND_IN_NOTICE = (
    "STAND-IN: the real recording could not be reached, so these figures come from a synthetic "
    "plucked string. They do not reproduce the paper."
)


@dataclass(frozen=True)
class Excerpt:
    """The pitches that a model looks for, and the spans in seconds where it does."""

    pitches: list[int]
    spans: list[list[float]]


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    sha256: str  # of the source file, or of a stand-in's samples
    stand_in: bool
    samples: Array  # at RATE
    isolated: list[Note]  # one per pitch, in order of pitch
    tests: dict[str, Excerpt]

    def cut(self, note: Note) -> Array:
        return self.samples[round(note.start * RATE) : round(note.end * RATE)].astype(float)

    def save(self, folder: Path) -> None:
        write_wav(folder / "audio.wav", self.samples, RATE)
        facts = {key: value for key, value in asdict(self).items() if key != "samples"}
        write_json(folder / "facts.json", facts)

    @classmethod
    def load(cls, folder: Path) -> "Recording":
        facts = read_json(folder / "facts.json")
        facts["isolated"] = [Note(**note) for note in facts["isolated"]]
        facts["tests"] = {name: Excerpt(**test) for name, test in facts["tests"].items()}
        return cls(samples=read_wav(folder / "audio.wav"), **facts)


@dataclass(frozen=True, eq=False)
class Truth:
    notes: list[Note]
    stems: dict[int, Array]  # by pitch; empty where there are none

    def save(self, folder: Path) -> None:
        for pitch, stem in self.stems.items():
            write_wav(folder / f"{pitch}.wav", stem, RATE)
        notes = [asdict(note) for note in self.notes]
        write_json(folder / "truth.json", {"notes": notes, "stems": list(self.stems)})

    @classmethod
    def load(cls, folder: Path) -> "Truth":
        stored = read_json(folder / "truth.json")
        stems = {pitch: read_wav(folder / f"{pitch}.wav") for pitch in stored["stems"]}
        return cls([Note(**note) for note in stored["notes"]], stems)
