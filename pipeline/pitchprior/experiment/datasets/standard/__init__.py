"""The field's large sets, each read as it was downloaded. A file here is a `layout`."""

from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from pydantic import NonNegativeInt, PositiveFloat

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Sound
from pitchprior.experiment.data.label_check import require_within
from pitchprior.experiment.datasets.pieces import Piece, PieceSet
from pitchprior.io.inputs import visible_files


class LargeSet(PieceSet):
    """A set with far more material than calibration can use, which is 15 minutes."""

    material_pieces: NonNegativeInt | None = 12
    material_s: PositiveFloat | None = 900.0

    def read(self, piece: Piece) -> tuple[Sound, list[Note]]:
        """A download of the material may have been cut off too."""
        sound, notes = super().read(piece)
        require_within(sound, notes, piece.audio)
        return sound, notes


class Layout(LargeSet):
    """A published set in a folder, at any depth. Its labels are scored as they were published."""

    folder: Path
    check_labels: bool = False

    def named(self, pattern: str, required: bool = True) -> list[Path]:
        """The files whose paths end like `pattern`, in order."""
        found = [file for file in visible_files(self.folder) if file.match(pattern)]
        if required and not found:
            raise PitchpriorError(
                f"{self.folder}: it holds no {pattern}, as the layout of {type(self).__name__} "
                f"does. Unpack the set there, or correct datasets.{self.name}."
            )
        return found


class Unsplit(Layout):
    """A set with no official split.

    Attributes:
        test: patterns of the file names of the pieces that are scored. The rest are material.
    """

    test: Sequence[str] = ("*",)

    def composition(self, piece: Piece) -> str:
        """A name that it shares with the pieces that must not be learnt from while it is tested."""
        return piece.audio.name

    def split(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """Each in its part. The material holds no composition that is tested."""
        pieces = list(pieces)
        tests = [p for p in pieces if any(fnmatchcase(p.audio.name, each) for each in self.test)]
        tested = set(map(self.composition, tests))
        for piece in pieces:
            if piece in tests or self.composition(piece) not in tested:
                yield piece._replace(part="test" if piece in tests else "calibration")
        if not tests:
            raise PitchpriorError(
                f"{self.folder}: no recording is named like {' or '.join(self.test)}. "
                f"Set datasets.{self.name}.test to a list of patterns."
            )
