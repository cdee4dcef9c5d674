"""The field's standard data sets, read as they were downloaded. `layout` chooses the reader."""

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
    """A set with far more training data than the 15 minutes that calibration can use."""

    material_pieces: NonNegativeInt | None = 12
    material_s: PositiveFloat | None = 900.0

    def read(self, piece: Piece) -> tuple[Sound, list[Note]]:
        """Read a piece, and refuse a truncated file even if it is training data."""
        sound, notes = super().read(piece)
        require_within(sound, notes, piece.audio)
        return sound, notes


class Layout(LargeSet):
    """A published set, at any depth under `folder`. By default its labels are not checked."""

    folder: Path
    check_labels: bool = False

    def named(self, pattern: str, required: bool = True) -> list[Path]:
        """Return the sorted files that match the glob `pattern`. If `required`, one must exist."""
        found = [file for file in visible_files(self.folder) if file.match(pattern)]
        if required and not found:
            raise PitchpriorError(
                f"{self.folder}: it holds no {pattern}, which the {type(self).__name__} layout "
                f"needs. Unpack the set there, or correct datasets.{self.name}."
            )
        return found


class Unsplit(Layout):
    """A published set with no official split into training and test.

    Attributes:
        test: glob patterns of the file names to score. The other pieces are training data.
    """

    test: Sequence[str] = ("*",)

    def composition(self, piece: Piece) -> str:
        """Return a name for the music that `piece` plays. By default each file is its own."""
        return piece.audio.name

    def split(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """Assign each piece its part. Training pieces of a tested composition are dropped."""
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
