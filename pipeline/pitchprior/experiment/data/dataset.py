"""The part of a data set that fitting and inference may see. The rest is in `truth.py`."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache, partial
from itertools import chain, count
from pathlib import Path
from typing import Any

from pitchprior.core.arrays import Array, array_writer, read_array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.files import digest, read_json, write_json
from pitchprior.core.notes import Note, first_frame, piano_roll
from pitchprior.core.spectral_terms import KEYS

SYNTHETIC = "synthetic"  # the name of the data set that needs no download
_AUDIO = "audio.npz"
Spans = list[list[float]]  # start and stop, in seconds


@dataclass(frozen=True)
class Excerpt:
    """One test on a recording: the pitches that a model looks for, and the time spans."""

    pitches: list[int]
    spans: Spans


@dataclass(frozen=True, eq=False)
class LazySamples:
    """Audio samples that are read on demand. Only the most recent read stays in memory."""

    length: int
    read: Callable[[], Array]

    def __len__(self) -> int:
        return self.length


@lru_cache(maxsize=1)
def _samples_of(source: LazySamples) -> Array:
    return source.read()


@dataclass(frozen=True, eq=False)
class Sound:
    """Mono audio with a name."""

    name: str
    source: Array | LazySamples
    bandwidth_hz: float = field(default=RATE / 2, kw_only=True)

    @property
    def samples(self) -> Array:
        """The samples, at RATE."""
        return _samples_of(self.source) if isinstance(self.source, LazySamples) else self.source

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return len(self.source) / RATE

    @property
    def frames(self) -> int:
        """The length in frames of 10 ms."""
        return first_frame(self.duration)

    def cut(self, note: Note) -> Array:
        """Return the samples from a note's onset to its offset."""
        return self.samples[round(note.start * RATE) : round(note.end * RATE)]

    def mask(self, spans: Spans) -> Array:
        """Return a boolean array, [frames], that is True within `spans`."""
        return piano_roll([Note(start, stop, 0) for start, stop in spans], [0], self.frames)[0]

    def audio(self) -> Audio:
        """Return the sound as an `Audio`, which the engines read."""
        return Audio(self.name, 2 * self.bandwidth_hz).derived([self.samples])


@dataclass(frozen=True, eq=False)
class Take(Sound):
    """A recording that is training data."""

    labels: int | list[Note] | None  # a single note's pitch, a piece's notes, or no labels


@dataclass(frozen=True, eq=False)
class Recording(Sound):
    """A test recording. In the paper's test it also holds the isolated training notes."""

    tests: dict[str, Excerpt]  # by name: "whole", and the paper's two-pitch test "pair"
    isolated: list[Note] = field(default_factory=list)  # in order of pitch
    known: Spans = field(default_factory=list)  # the isolated notes and the silence around them
    unscored: Spans = field(default_factory=list)  # training spans, left out of the score
    file: Path | None = None  # the audio file, at its original rate; `Dataset.save` omits it


@dataclass(frozen=True, eq=False)
class Dataset:
    """Test recordings and training data. Only the training data comes with labels."""

    name: str
    sha256: str  # of its audio files, or of its samples if it has none
    recordings: list[Recording]
    takes: list[Take] = field(default_factory=list)
    isolated: dict[int, Array] = field(default_factory=dict)  # by pitch: one note, from its onset
    settings: dict[str, Any] = field(default_factory=dict)  # the options that it was made with
    subsets: dict[str, list[str]] = field(default_factory=dict)  # named lists of test recordings
    files: Sequence[Path] = ()  # the files that it was read from; `save` omits them
    is_public: bool = False  # True if anyone can download the audio, so that a run may log it

    @property
    def has_any_key(self) -> bool:
        """Whether models look for all 88 pitches, as they do in whole pieces."""
        return len(self.recordings[0].tests["whole"].pitches) == len(KEYS)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the audio, its split into training and test, and the training labels."""
        return digest(json.loads(json.dumps(self._facts(), default=vars)))

    def save(self, folder: Path) -> None:
        """Write the audio and its description to `folder`."""
        sounds = [*self.recordings, *self.takes]
        with array_writer(folder / _AUDIO) as add:
            arrays = chain((each.samples for each in sounds), self.isolated.values())
            for number, samples in enumerate(arrays):
                add(str(number), samples)
        write_json(folder / "facts.json", self._facts(), default=vars)

    def _facts(self) -> dict[str, Any]:
        """Return the fields to store as JSON, with each sound's length in place of its samples."""
        return {each.name: getattr(self, each.name) for each in fields(self)} | {
            "recordings": [
                vars(r) | {"source": len(r.source), "file": None} for r in self.recordings
            ],
            "takes": [vars(take) | {"source": len(take.source)} for take in self.takes],
            "isolated": list(self.isolated),
            "files": [],
        }

    @staticmethod
    def is_left_out(folder: Path) -> bool:
        """Return whether the download stage left `folder` empty, as the data was unavailable."""
        return folder.is_dir() and not any(folder.iterdir())

    @classmethod
    def load(cls, folder: Path) -> "Dataset":
        """Read a data set that `save` wrote. Recordings and takes are read on demand."""
        stored, file = read_json(folder / "facts.json"), folder.resolve() / _AUDIO
        facts: dict[str, Any] = {f.name: stored[f.name] for f in fields(cls) if f.name in stored}
        readers = (partial(read_array, file, str(number)) for number in count())
        for each in facts["recordings"]:
            each["isolated"] = _notes(each["isolated"])
            each["tests"] = {name: Excerpt(**test) for name, test in each["tests"].items()}
        for each in facts["takes"]:
            if isinstance(each["labels"], list):
                each["labels"] = _notes(each["labels"])
        for key, kind in (("recordings", Recording), ("takes", Take)):
            facts[key] = [
                kind(**each | {"source": LazySamples(each["source"], next(readers))})
                for each in facts[key]
            ]
        facts["isolated"] = {pitch: next(readers)() for pitch in facts["isolated"]}
        return cls(**facts)


def _notes(stored: list[dict[str, Any]]) -> list[Note]:
    return [Note(**note) for note in stored]
