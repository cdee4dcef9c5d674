"""Sets of whole pieces, in which any key may sound."""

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
from pitchprior.experiment.data.dataset import Dataset, Recording, Sound, Take, Unread
from pitchprior.experiment.data.isolation import whole
from pitchprior.experiment.data.label_check import require_fitting, require_within
from pitchprior.experiment.data.label_keys import label_options
from pitchprior.experiment.data.on_demand import OnDemand
from pitchprior.experiment.data.overlap import OverlapFinder
from pitchprior.experiment.data.pieces import Files, audio_files, labels_of
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.experiment.data.truth import AnnotatedBeats, Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io.labels import notes_in
from pitchprior.io.pairing import named_pitch

PARTS = ("calibration", "test")
_CHECKED_S = 60.0  # of a test piece, against its labels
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


class PieceSet(DataSource, CheckedLabelKeys):
    """A data set of whole pieces. A subclass defines `pieces`, and its fields are its options.

    It inherits the label options, which hold for all its label files.

    Attributes:
        leave_out: the pieces not to use, each as "a.wav", "a" or, with its part, "test/a.wav".
        material_pieces: so many labelled pieces at most are learnt from, evenly spread over all.
        material_s: the seconds that they give in all, each from its start.
    """

    has_any_key = True
    leave_out: list[Annotated[str, BeforeValidator(str)]] = Field(default=[])  # 2303 is a name too
    material_pieces: NonNegativeInt | None = None
    material_s: PositiveFloat | None = None

    @abstractmethod
    def pieces(self) -> Iterable[Piece]:
        """Every recording of the set."""

    def load(self) -> tuple[Dataset, Truth]:
        """Check every piece, and name all that are unusable. Only the material stays in memory."""
        label_options(self, f"datasets.{self.name}")  # a wrong option is no piece's fault
        listed = [each._replace(name=each.name or each.audio.name) for each in self.pieces()]
        pieces, share_s = self._bounded(listed)
        left_out = self._left_out(listed)
        pieces = [each for each in pieces if _full_name(each) not in left_out]
        tests = [each for each in pieces if each.part == "test"]
        self._require_tests(tests)

        faults: dict[str, str] = {}
        material = self._readable([each for each in pieces if each.part != "test"], faults)
        takes = [_take(sound, notes, share_s) for _, sound, notes in material]
        overlaps, recordings, scored = OverlapFinder(takes), [], []
        for piece, sound, _ in self._readable(tests, faults):
            for name in overlaps.shared_with(sound):
                faults[f"calibration/{name}"] = (
                    f"{name}: it is learnt from, and shares its audio with the test {piece.audio}."
                )
            recordings.append(_unread(sound, piece.audio))
            scored.append((piece, sound.duration))
        if faults:
            raise PitchpriorError(
                f"{self.name}: a score without these pieces would not be the set's.\n"
                + "".join(f"- {fault}\n" for fault in faults.values())
                + f"Mend them, or add this to datasets.{self.name} in params.yaml: "
                f"leave_out: {json.dumps([*self.leave_out, *faults], ensure_ascii=False)}"
            )

        # Defaults are not recorded, so that runs from before these keys stay comparable.
        given = self.model_dump(include=set(LabelKeys.model_fields), exclude_defaults=True)
        settings = {key: own for key, own in (("labels", given), ("leave_out", left_out)) if own}
        sha256 = digest([checksum(each.audio) for each in pieces])
        files = [file for each in pieces for file in each[:2] if isinstance(file, Path)]
        dataset = Dataset(self.name, sha256, recordings, takes, settings=settings, files=files)
        beats = {piece.name: piece.beats.until(end_s) for piece, end_s in scored if piece.beats}
        notes = OnDemand(scored, lambda each: _again(self._notes, *each))
        return dataset, Truth(notes, beats=beats)

    def read(self, piece: Piece) -> tuple[Sound, list[Note]]:
        """Its sound and its notes. A `PitchpriorError` means that it cannot be used."""
        sound = read_sound(piece.audio, piece.name)
        if piece.part == "test" and piece.labels is None:
            stem = Path(piece.name).stem
            raise PitchpriorError(f"{piece.audio}: it has no labels. Add {stem}.csv beside it.")
        notes = self._notes(piece, sound.duration)
        if piece.part == "test" and not notes:
            raise PitchpriorError(f"{piece.audio}: its labels hold no notes. Check them.")
        if piece.part == "test":  # calibration checks its own material
            require_within(sound, notes, piece.audio)
        if piece.part == "test" and self.check_labels:
            start = _start(sound, notes, min(note.start for note in notes) + _CHECKED_S)
            labels = piece.labels if isinstance(piece.labels, Path) else piece.audio
            require_fitting(*start, labels, f"datasets.{self.name}")
        return sound, notes

    def _readable(
        self, pieces: Sequence[Piece], faults: dict[str, str]
    ) -> Iterator[tuple[Piece, Sound, list[Note]]]:
        """Those that can be used. What is wrong with each of the others goes to `faults`."""
        for piece in progress(pieces, "check"):
            try:
                yield piece, *self.read(piece)
            except PitchpriorError as error:
                faults[_full_name(piece)] = str(error)

    def _left_out(self, pieces: Sequence[Piece]) -> list[str]:
        """The full names of the pieces that `leave_out` means."""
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
            return notes_in(piece.labels, label_options(self, f"datasets.{self.name}"), duration)
        return piece.labels() if callable(piece.labels) else piece.labels or []

    def _require_tests(self, tests: Sequence[Piece]) -> None:
        if not tests or len({Path(each.name).stem for each in tests}) < len(tests):
            raise PitchpriorError(
                f"{self.name}: put audio files in `test`, each with a stem of its own."
            )

    def _bounded(self, pieces: list[Piece]) -> tuple[list[Piece], float]:
        """Without the material beyond `material_pieces`, and the seconds that each may give."""
        labelled = [i for i, each in enumerate(pieces) if each.part != "test" and each.labels]
        count = len(labelled[: self.material_pieces])
        kept = {labelled[len(labelled) * number // count] for number in range(count)}
        dropped = set(labelled) - kept
        share_s = self.material_s / max(count, 1) if self.material_s else math.inf
        return [each for i, each in enumerate(pieces) if i not in dropped], share_s


def _unread(sound: Sound, file: Path) -> Recording:
    source = Unread(len(sound.source), lambda: _again(read_sound, file).samples)
    tests = whole(sound, KEYS.tolist())
    return Recording(sound.name, source, tests, file=file, bandwidth_hz=sound.bandwidth_hz)


def _full_name(piece: Piece) -> str:
    return f"{piece.part}/{piece.name}"


def _start(sound: Sound, notes: list[Note], longest_s: float) -> tuple[Sound, list[Note]]:
    """The first `longest_s` of a labelled recording."""
    if notes and sound.duration > longest_s:
        sound = replace(sound, source=sound.samples[: round(longest_s * RATE)].copy())
        notes = [note for note in notes if note.start < longest_s]
    return sound, notes


def _take(sound: Sound, notes: list[Note], longest_s: float) -> Take:
    sound, notes = _start(sound, notes, longest_s)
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
