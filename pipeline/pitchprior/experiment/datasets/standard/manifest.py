"""Any data set whose files are listed in a CSV table."""

from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import Literal

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.datasets.pieces import Piece
from pitchprior.experiment.datasets.standard import LargeSet
from pitchprior.io.named_columns import named_columns

_PARTS: dict[str, Literal["calibration", "test"] | None] = {
    "train": "calibration",
    "validation": None,  # it is for choosing settings, and no job reads it
    "test": "test",
}


class Manifest(LargeSet):
    """A set given by a table of `audio`, `labels` and `split`, with paths relative to the table."""

    manifest: Path

    def pieces(self) -> list[Piece]:
        """Return the pieces, named by file name. If two share a stem, all are named by path."""
        pieces = list(listed_pieces(self.manifest, ("audio", "labels", "split")))
        if len({each.audio.stem for each in pieces}) == len(pieces):
            return [each._replace(name="") for each in pieces]
        return pieces


def listed_pieces(table: Path, columns: Sequence[str]) -> Iterator[Piece]:
    """Yield a table's `train` and `test` pieces, each named by its path with dashes for slashes.

    `columns` are the headings of the audio file, the label file and the split.
    """
    has_test = False
    for line, (audio, labels, split) in named_columns(table, columns).items():
        if split.lower() not in _PARTS or not (audio and labels):
            raise PitchpriorError(
                f"{table}, line {line}: give an audio file, a label file, and as the split one of "
                f"{', '.join(_PARTS)}."
            )
        if part := _PARTS[split.lower()]:
            has_test |= part == "test"
            audio, labels = (PureWindowsPath(each).as_posix() for each in (audio, labels))
            name = audio.lstrip("./").replace("/", "-").replace(":", "")
            yield Piece(table.parent / audio, table.parent / labels, part, name)
    if not has_test:
        raise PitchpriorError(f"{table}: no row has the split `test`. Add those to be scored.")
