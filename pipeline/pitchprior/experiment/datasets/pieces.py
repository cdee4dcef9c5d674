"""Data sets of whole pieces, in which any of the 88 pitches may sound."""

import json
import math
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, TypeVar

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveFloat

from pitchprior.core.audio import RATE
from pitchprior.core.console import progress
from pitchprior.core.errors import PitchpriorError, PitchpriorWarning
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.config.sections import CheckedLabelKeys, LabelKeys
from pitchprior.experiment.data.beats import annotated_beats
from pitchprior.experiment.data.dataset import Dataset, LazySamples, Recording, Sound, Take
from pitchprior.experiment.data.isolation import whole
from pitchprior.experiment.data.label_check import require_fitting, require_within
from pitchprior.experiment.data.on_demand import OnDemand
from pitchprior.experiment.data.overlap import OverlapFinder
from pitchprior.experiment.data.pieces import Files, audio_files, labels_of
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.experiment.data.truth import AnnotatedBeats, Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io.labels import notes_in
from pitchprior.io.pairing import named_pitch

PARTS = ("calibration", "test")
_CHECKED_S = 60.0  # this much music of each test piece is checked against its labels
T = TypeVar("T")


class Piece(NamedTuple):
    """One recording of a `PieceSet`, with its labels.

    Attributes:
        audio: the path of the audio file.
        labels: the path of a label file, a list of notes, or a function that returns the notes.
            It may be None for a calibration piece.
        part: "calibration" for training data, or "test" for a piece that is scored.
        name: the piece's name in results and errors. It defaults to the audio file's name.
        beats: the annotated beats, if there are any.
    """

    audio: Path
    labels: Path | list[Note] | Callable[[], list[Note]] | None
    part: Literal["calibration", "test"] = "test"
    name: str = ""
    beats: AnnotatedBeats | None = None


class PieceSet(DataSource, CheckedLabelKeys):
    """The base class of data sets of whole pieces.

    A subclass defines `pieces`, and declares its options as fields. It also inherits the label
    options, such as `time_unit`, which apply to all its label files.

    Attributes:
        leave_out: the pieces to skip, each named like "a.wav", "a" or "test/a.wav".
        material_pieces: the most labelled pieces to train on, picked evenly across the set.
            None uses them all.
        material_s: the most seconds to use of those pieces in all. Each gives an equal share, from
            its start. None uses them whole.
    """

    has_any_key = True
    leave_out: list[Annotated[str, BeforeValidator(str)]] = Field(default=[])  # 2303 becomes "2303"
    material_pieces: NonNegativeInt | None = None
    material_s: PositiveFloat | None = None

    @abstractmethod
    def pieces(self) -> Iterable[Piece]:
        """Return or yield a `Piece` for every recording of the set."""

    def load(self) -> tuple[Dataset, Truth]:
        """Read and check every piece. If any cannot be used, one error names them all.

        Only the training data stays in memory. Test pieces are read again on demand.
        """
        self.label_options(f"datasets.{self.name}")  # report a bad option once, not per piece
        listed = [each._replace(name=each.name or each.audio.name) for each in self.pieces()]
        pieces, share_s = self._bounded(listed)
        left_out = self._left_out(listed)
        pieces = [each for each in pieces if _full_name(each) not in left_out]
        tests = [each for each in pieces if each.part == "test"]
        if not tests or len({Path(each.name).stem for each in tests}) < len(tests):
            raise PitchpriorError(
                f"{self.name}: the set has no test recording, or two that share a name. "
                "Put audio files in `test`, each with a stem of its own."
            )

        faults: dict[str, str] = {}
        material = self._readable([each for each in pieces if each.part != "test"], faults)
        takes = [_take(sound, notes, share_s) for _, sound, notes in material]
        overlaps, recordings, scored = OverlapFinder(takes), [], []
        for piece, sound, _ in self._readable(tests, faults):
            for name in overlaps.shared_with(sound):
                faults[f"calibration/{name}"] = (
                    f"{name}: this training piece shares its audio with the test {piece.audio}."
                )
            recordings.append(_lazy_recording(sound, piece.audio))
            scored.append((piece, sound.duration))
        if faults:
            raise PitchpriorError(
                f"{self.name}: these pieces cannot be used, so the whole set cannot be scored.\n"
                + "".join(f"- {fault}\n" for fault in faults.values())
                + f"Fix them, or add this to datasets.{self.name} in params.yaml: "
                f"leave_out: {json.dumps([*self.leave_out, *faults], ensure_ascii=False)}"
            )

        # Defaults are not recorded, so that a new key does not set new runs apart from stored ones.
        given = self.model_dump(include=set(LabelKeys.model_fields), exclude_defaults=True)
        settings = {key: own for key, own in (("labels", given), ("leave_out", left_out)) if own}
        sha256 = digest([checksum(each.audio) for each in pieces])
        files = [f for each in pieces for f in (each.audio, each.labels) if isinstance(f, Path)]
        dataset = Dataset(self.name, sha256, recordings, takes, settings=settings, files=files)
        beats = {piece.name: piece.beats.until(end_s) for piece, end_s in scored if piece.beats}
        notes = OnDemand(scored, lambda each: _reread(self._notes, *each))
        return dataset, Truth(notes, beats=beats)

    def read(self, piece: Piece) -> tuple[Sound, list[Note]]:
        """Read and check a piece's audio and notes. Raises `PitchpriorError` if it is unusable."""
        sound = read_sound(piece.audio, piece.name)
        notes = self._notes(piece, sound.duration)
        if piece.part != "test":  # calibration checks its own data
            return sound, notes
        if piece.labels is None:
            stem = Path(piece.name).stem
            raise PitchpriorError(f"{piece.audio}: it has no labels. Add {stem}.csv beside it.")
        if not notes:
            raise PitchpriorError(f"{piece.audio}: its labels hold no notes. Check them.")
        require_within(sound, notes, piece.audio)
        if self.check_labels:
            start = _trimmed(sound, notes, min(note.start for note in notes) + _CHECKED_S)
            labels = piece.labels if isinstance(piece.labels, Path) else piece.audio
            require_fitting(*start, labels, f"datasets.{self.name}")
        return sound, notes

    def _readable(
        self, pieces: Sequence[Piece], faults: dict[str, str]
    ) -> Iterator[tuple[Piece, Sound, list[Note]]]:
        """Yield each usable piece with its audio and notes. Errors are added to `faults`."""
        for piece in progress(pieces, "check"):
            try:
                yield piece, *self.read(piece)
            except PitchpriorError as error:
                faults[_full_name(piece)] = str(error)

    def _left_out(self, pieces: Sequence[Piece]) -> list[str]:
        """Return the full names, such as "test/a.wav", of the pieces that `leave_out` matches."""
        found = set()
        for name in self.leave_out:
            meant = [p for p in pieces if name in (_full_name(p), p.name, Path(p.name).stem)]
            if not meant:
                raise PitchpriorError(
                    f"datasets.{self.name}.leave_out: no piece is named {name}. Correct the list."
                )
            found |= set(map(_full_name, meant))
        return sorted(found)

    def _notes(self, piece: Piece, duration: float) -> list[Note]:
        if isinstance(piece.labels, Path):
            return notes_in(piece.labels, self.label_options(f"datasets.{self.name}"), duration)
        return piece.labels() if callable(piece.labels) else piece.labels or []

    def _bounded(self, pieces: list[Piece]) -> tuple[list[Piece], float]:
        """Keep at most `material_pieces` labelled training pieces, and all the other pieces.

        Also returns the most seconds to use of each labelled training piece.
        """
        labelled = [i for i, each in enumerate(pieces) if each.part != "test" and each.labels]
        count = len(labelled[: self.material_pieces])
        kept = {labelled[len(labelled) * number // count] for number in range(count)}
        dropped = set(labelled) - kept
        share_s = self.material_s / max(count, 1) if self.material_s else math.inf
        return [each for i, each in enumerate(pieces) if i not in dropped], share_s


def _lazy_recording(sound: Sound, file: Path) -> Recording:
    """Return a test recording that reads `file` on demand, so that `sound` can be freed."""
    source = LazySamples(len(sound.source), lambda: _reread(read_sound, file).samples)
    tests = whole(sound, KEYS.tolist())
    return Recording(sound.name, source, tests, file=file, bandwidth_hz=sound.bandwidth_hz)


def _full_name(piece: Piece) -> str:
    return f"{piece.part}/{piece.name}"


def _trimmed(sound: Sound, notes: list[Note], longest_s: float) -> tuple[Sound, list[Note]]:
    """Cut a labelled recording and its notes to `longest_s`. An unlabelled one stays whole."""
    if notes and sound.duration > longest_s:
        sound = replace(sound, source=sound.samples[: round(longest_s * RATE)].copy())
        notes = [note for note in notes if note.start < longest_s]
    return sound, notes


def _take(sound: Sound, notes: list[Note], longest_s: float) -> Take:
    sound, notes = _trimmed(sound, notes, longest_s)
    return Take(**vars(sound), labels=notes or named_pitch(Path(sound.name)))


def _reread(read: Callable[..., T], *arguments: object) -> T:
    """Call `read` on a file that was read before, without repeating its warnings."""
    with warnings.catch_warnings(action="ignore", category=PitchpriorWarning):
        return read(*arguments)


def pieces_among(files: Files) -> Iterator[Piece]:
    """Yield a piece for each audio file in a set's `calibration/` and `test/` folders."""
    for name in audio_files(files, PARTS):
        part: Literal["calibration", "test"] = "test" if name.parts[0] == "test" else "calibration"
        beats = annotated_beats(name.stem, files)
        yield Piece(files[name], labels_of(name, files), part, name.name, beats)
