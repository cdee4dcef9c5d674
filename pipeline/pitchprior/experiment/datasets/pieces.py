"""Sets of whole pieces, in which any key may sound."""

import math
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from pydantic import PositiveFloat, PositiveInt

from pitchprior.core.audio import RATE
from pitchprior.core.console import progress, warn
from pitchprior.core.errors import PitchpriorError, PitchpriorWarning
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.config.sections import LabelKeys
from pitchprior.experiment.data.beats import annotated_beats
from pitchprior.experiment.data.dataset import Dataset, Recording, Sound, Take, Unread
from pitchprior.experiment.data.isolation import whole
from pitchprior.experiment.data.label_keys import label_options
from pitchprior.experiment.data.on_demand import OnDemand
from pitchprior.experiment.data.pieces import Files, audio_files, labels_of
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.experiment.data.truth import AnnotatedBeats, Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io.labels import notes_in
from pitchprior.io.pairing import named_pitch

PARTS = ("calibration", "test")
T = TypeVar("T")


class Piece(NamedTuple):
    """One recording of a set.

    Attributes:
        audio: its file.
        labels: a label file, the notes, or a function that reads them. Material may have none.
        part: "calibration" is learnt from, and "test" is scored.
        name: by default, that of its file.
        beats: annotated ones, if it has any.
    """

    audio: Path
    labels: Path | list[Note] | Callable[[], list[Note]] | None
    part: Literal["calibration", "test"] = "test"
    name: str = ""
    beats: AnnotatedBeats | None = None


class PieceSet(DataSource, LabelKeys):
    """A data set of whole pieces. A subclass defines `pieces`, and its fields are its options.

    It inherits the label options, which hold for all its label files.

    Attributes:
        material_pieces: so many labelled pieces at most are learnt from, evenly spread over all.
        material_s: the seconds that they give in all, each from its start.
    """

    has_any_key = True
    material_pieces: PositiveInt | None = None
    material_s: PositiveFloat | None = None

    @abstractmethod
    def pieces(self) -> Iterable[Piece]:
        """Every recording of the set."""

    def load(self) -> tuple[Dataset, Truth]:
        """Check every piece, and leave out the damaged ones. Only the material stays in memory."""
        label_options(self, f"datasets.{self.name}")  # a wrong option is no damage
        pieces = [each._replace(name=each.name or each.audio.name) for each in self.pieces()]
        self._require_tests([each for each in pieces if each.part == "test"])
        pieces, share_s = self._bounded(pieces)
        takes, recordings, tests, checksums, damaged = [], [], [], [], {}
        for piece in progress(pieces, "check"):
            try:
                sound, notes = self.read(piece)
            except PitchpriorError as error:
                damaged[piece.name] = str(error)
                continue
            checksums.append(checksum(piece.audio))
            if piece.part == "test":
                recordings.append(_unread(sound, piece.audio))
                tests.append((piece, sound.duration))
            else:
                takes.append(_take(sound, notes, share_s))
        if not recordings:
            raise PitchpriorError(next(iter(damaged.values())))
        for name, cause in damaged.items():
            warn(f"{name} is left out. {cause}")
        # Defaults are not recorded, so that runs from before these keys stay comparable.
        given = self.model_dump(include=set(LabelKeys.model_fields), exclude_defaults=True)
        settings = {"labels": given} if given else {}
        dataset = Dataset(
            self.name, digest(checksums), recordings, takes, settings=settings, damaged=damaged
        )
        beats = {piece.name: piece.beats.until(end_s) for piece, end_s in tests if piece.beats}
        return dataset, Truth(OnDemand(tests, lambda each: _again(self._notes, *each)), beats=beats)

    def read(self, piece: Piece) -> tuple[Sound, list[Note]]:
        """Its sound and its notes. A `PitchpriorError` means that it is damaged."""
        sound = read_sound(piece.audio, piece.name)
        notes = self._notes(piece, sound.duration)
        if piece.part == "test" and not notes:
            raise PitchpriorError(f"{piece.audio}: its labels hold no notes. Check them.")
        return sound, notes

    def _notes(self, piece: Piece, duration: float) -> list[Note]:
        if isinstance(piece.labels, Path):
            return notes_in(piece.labels, label_options(self, f"datasets.{self.name}"), duration)
        return piece.labels() if callable(piece.labels) else piece.labels or []

    def _require_tests(self, tests: Sequence[Piece]) -> None:
        for piece in tests:
            if piece.labels is None:
                stem = Path(piece.name).stem
                raise PitchpriorError(f"{piece.audio}: it has no labels. Add {stem}.csv beside it.")
        if not tests or len({Path(each.name).stem for each in tests}) < len(tests):
            raise PitchpriorError(
                f"{self.name}: put audio files in `test`, each with a stem of its own."
            )

    def _bounded(self, pieces: list[Piece]) -> tuple[list[Piece], float]:
        """Without the material beyond `material_pieces`, and the seconds that each may give."""
        labelled = [i for i, each in enumerate(pieces) if each.part != "test" and each.labels]
        count = min(len(labelled), self.material_pieces or len(labelled))
        kept = {labelled[len(labelled) * number // count] for number in range(count)}
        dropped = set(labelled) - kept
        share_s = self.material_s / max(count, 1) if self.material_s else math.inf
        return [each for i, each in enumerate(pieces) if i not in dropped], share_s


def _unread(sound: Sound, file: Path) -> Recording:
    source = Unread(len(sound.source), lambda: _again(read_sound, file).samples)
    tests = whole(sound, KEYS.tolist())
    return Recording(sound.name, source, tests, file=file, bandwidth_hz=sound.bandwidth_hz)


def _take(sound: Sound, notes: list[Note], longest_s: float) -> Take:
    if notes and sound.duration > longest_s:
        sound = replace(sound, source=sound.samples[: round(longest_s * RATE)].copy())
        notes = [note for note in notes if note.start < longest_s]
    return Take(**vars(sound), labels=notes or named_pitch(Path(sound.name)))


def _again(read: Callable[..., T], *arguments: object) -> T:
    """`read` a file whose warnings have been given."""
    with warnings.catch_warnings(action="ignore", category=PitchpriorWarning):
        return read(*arguments)


def pieces_among(files: Files) -> Iterator[Piece]:
    """Those of a set whose files lie in `calibration/` and `test/`."""
    for name in audio_files(files, PARTS):
        part: Literal["calibration", "test"] = "test" if name.parts[0] == "test" else "calibration"
        beats = annotated_beats(name.stem, files)
        yield Piece(files[name], labels_of(name, files), part, name.name, beats)
