"""Sets of whole pieces, in which any key may sound."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.config.sections import LabelKeys
from pitchprior.experiment.data.beats import annotated_beats
from pitchprior.experiment.data.dataset import Dataset, Recording, Take
from pitchprior.experiment.data.isolation import whole
from pitchprior.experiment.data.label_keys import label_options
from pitchprior.experiment.data.pieces import Files, audio_files, labels_of
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.experiment.data.truth import AnnotatedBeats, Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io.labels import notes_in
from pitchprior.io.pairing import named_pitch

PARTS = ("calibration", "test")


class Piece(NamedTuple):
    """One recording of a set.

    Attributes:
        audio: its file.
        labels: a label file, or the notes themselves. Calibration also takes a file that has none.
        part: "calibration" is learnt from, and "test" is scored.
        name: by default, that of its file.
        beats: annotated ones, if it has any.
    """

    audio: Path
    labels: Path | list[Note] | None
    part: Literal["calibration", "test"] = "test"
    name: str = ""
    beats: AnnotatedBeats | None = None


class PieceSet(DataSource, LabelKeys):
    """A data set of whole pieces. A subclass defines `pieces`, and its fields are its options.

    It inherits the label options, which hold for all its label files.
    """

    has_any_key = True

    @abstractmethod
    def pieces(self) -> Iterable[Piece]:
        """Every recording of the set."""

    def load(self) -> tuple[Dataset, Truth]:
        """Read the pieces. Every one that is scored must have labels."""
        options = label_options(self, f"datasets.{self.name}")
        takes, recordings, truth, beats, checksums = [], [], [], {}, []
        for piece in self.pieces():
            sound, notes = read_sound(piece.audio, piece.name), piece.labels
            checksums.append(checksum(piece.audio))
            if isinstance(notes, Path):
                notes = notes_in(notes, options, len(sound.samples) / RATE)
            if piece.part != "test":
                takes.append(Take(**vars(sound), labels=notes or named_pitch(Path(sound.name))))
                continue
            if not notes:
                raise PitchpriorError(
                    f"{piece.audio}: it has no labels. Add {Path(sound.name).stem}.csv beside it."
                )
            tests = whole(sound, KEYS.tolist())
            recordings.append(Recording(**vars(sound), tests=tests, file=piece.audio))
            truth.append(notes)
            if piece.beats:
                beats[sound.name] = piece.beats.until(len(sound.samples) / RATE)
        if not recordings or len({Path(each.name).stem for each in recordings}) < len(recordings):
            raise PitchpriorError(
                f"{self.name}: put audio files in `test`, each with a stem of its own."
            )
        # Defaults are not recorded, so that runs from before these keys stay comparable.
        given = self.model_dump(include=set(LabelKeys.model_fields), exclude_defaults=True)
        settings = {"labels": given} if given else {}
        dataset = Dataset(self.name, digest(checksums), recordings, takes, settings=settings)
        return dataset, Truth(truth, beats=beats)


def pieces_among(files: Files) -> Iterator[Piece]:
    """Those of a set whose files lie in `calibration/` and `test/`."""
    for name in audio_files(files, PARTS):
        part: Literal["calibration", "test"] = "test" if name.parts[0] == "test" else "calibration"
        beats = annotated_beats(name.stem, files)
        yield Piece(files[name], labels_of(name, files), part, name.name, beats)
