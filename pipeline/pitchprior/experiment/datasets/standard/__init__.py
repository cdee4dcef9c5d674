"""The field's large sets, each read as it was downloaded. A file here is a `layout`."""

from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from pydantic import PositiveFloat, PositiveInt

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Sound
from pitchprior.experiment.datasets.pieces import Piece, PieceSet
from pitchprior.io.inputs import visible_files

_OVERHANG_S = 2.0  # by which a label may start after the end of a whole recording


class LargeSet(PieceSet):
    """A set with far more material than calibration can use, which is 15 minutes."""

    material_pieces: PositiveInt | None = 12
    material_s: PositiveFloat | None = 900.0

    def read(self, piece: Piece) -> tuple[Sound, list[Note]]:
        """A download that was cut off is damaged too."""
        sound, notes = super().read(piece)
        if (last := max((note.start for note in notes), default=0)) > sound.duration + _OVERHANG_S:
            raise PitchpriorError(
                f"{piece.audio}: it ends at {sound.duration:.0f} s, and its labels go on to "
                f"{last:.0f} s. Copy it again."
            )
        return sound, notes


class Layout(LargeSet):
    """A published set in a folder, at any depth."""

    folder: Path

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

    def split(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """Each in its part."""
        has_test = False
        for piece in pieces:
            is_test = any(fnmatchcase(piece.audio.name, pattern) for pattern in self.test)
            has_test |= is_test
            yield piece._replace(part="test" if is_test else "calibration")
        if not has_test:
            raise PitchpriorError(
                f"{self.folder}: no recording is named like {' or '.join(self.test)}. "
                f"Set datasets.{self.name}.test to a list of patterns."
            )
