"""What fitting and inference may see of a data set. `truth.py` has what only scoring may."""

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
    """The pitches that a model looks for, and the spans where it does."""

    pitches: list[int]
    spans: Spans


@dataclass(frozen=True, eq=False)
class Unread:
    """Samples that stay in their file until they are asked for. Only the last read are held."""

    length: int
    read: Callable[[], Array]

    def __len__(self) -> int:
        return self.length


@lru_cache(maxsize=1)
def _samples_of(source: Unread) -> Array:
    return source.read()


@dataclass(frozen=True, eq=False)
class Sound:
    """Named mono audio."""

    name: str
    source: Array | Unread
    bandwidth_hz: float = field(default=RATE / 2, kw_only=True)

    @property
    def samples(self) -> Array:
        """At RATE."""
        return _samples_of(self.source) if isinstance(self.source, Unread) else self.source

    @property
    def duration(self) -> float:
        """In seconds."""
        return len(self.source) / RATE

    @property
    def frames(self) -> int:
        """How many frames of 10 ms it covers."""
        return first_frame(self.duration)

    def cut(self, note: Note) -> Array:
        """The samples within a note's span."""
        return self.samples[round(note.start * RATE) : round(note.end * RATE)]

    def mask(self, spans: Spans) -> Array:
        """Which frames lie within `spans`."""
        return piano_roll([Note(start, stop, 0) for start, stop in spans], [0], self.frames)[0]

    def audio(self) -> Audio:
        """In the form that the engines read."""
        return Audio(self.name, 2 * self.bandwidth_hz).derived([self.samples])


@dataclass(frozen=True, eq=False)
class Take(Sound):
    """Material to learn from."""

    labels: int | list[Note] | None  # its one pitch, its notes, or nothing


@dataclass(frozen=True, eq=False)
class Recording(Sound):
    """A test. In the paper's protocol it also holds the isolated notes."""

    tests: dict[str, Excerpt]  # "whole", and the paper's "pair"
    isolated: list[Note] = field(default_factory=list)  # in order of pitch
    known: Spans = field(default_factory=list)  # those notes, with the silence around them
    unscored: Spans = field(default_factory=list)  # learnt from; only the paper scores those
    file: Path | None = None  # the same sound at its own rate; it is not stored


@dataclass(frozen=True, eq=False)
class Dataset:
    """All that fitting and inference may see. The only labels in it are those of its material."""

    name: str
    sha256: str  # of its audio files, or of its samples if it has none
    recordings: list[Recording]
    takes: list[Take] = field(default_factory=list)
    isolated: dict[int, Array] = field(default_factory=dict)  # by pitch: one note, from its onset
    settings: dict[str, Any] = field(default_factory=dict)  # that it was made with
    subsets: dict[str, list[str]] = field(default_factory=dict)  # of tests that papers report on
    files: Sequence[Path] = ()  # the user's, that it was read from; they are not stored
    is_public: bool = False  # whether anyone can download its audio, so that a run may log it

    @property
    def has_any_key(self) -> bool:
        """Whether every key is looked for, as in whole pieces."""
        return len(self.recordings[0].tests["whole"].pitches) == len(KEYS)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that fitting and inference can see: its audio, parts and labels."""
        return digest(json.loads(json.dumps(self._facts(), default=vars)))

    def save(self, folder: Path) -> None:
        """Write it to `folder`."""
        sounds = [*self.recordings, *self.takes]
        with array_writer(folder / _AUDIO) as add:
            arrays = chain((each.samples for each in sounds), self.isolated.values())
            for number, samples in enumerate(arrays):
                add(str(number), samples)
        write_json(folder / "facts.json", self._facts(), default=vars)

    def _facts(self) -> dict[str, Any]:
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
        """The download stage leaves the folder empty for a data set that cannot be had."""
        return folder.is_dir() and not any(folder.iterdir())

    @classmethod
    def load(cls, folder: Path) -> "Dataset":
        """Read what `save` wrote."""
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
                kind(**each | {"source": Unread(each["source"], next(readers))})
                for each in facts[key]
            ]
        facts["isolated"] = {pitch: next(readers)() for pitch in facts["isolated"]}
        return cls(**facts)


def _notes(stored: list[dict[str, Any]]) -> list[Note]:
    return [Note(**note) for note in stored]
