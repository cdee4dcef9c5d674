"""A set of whole pieces in a user's folder."""

from collections.abc import Iterable, Iterator
from itertools import accumulate
from pathlib import Path, PurePosixPath

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.datasets.pieces import PARTS, Piece, PieceSet, pieces_among
from pitchprior.io.inputs import visible_files
from pitchprior.io.labels import SUFFIXES, notes_in


class FolderSet(PieceSet):
    """A folder with `test/` and optionally `calibration/`. Labels lie beside their recordings."""

    folder: Path

    def pieces(self) -> Iterable[Piece]:
        """Return the pieces in name order, and then any whose audio file is missing."""
        if not (self.folder / "test").is_dir():
            raise PitchpriorError(
                f"{self.folder}: there is no subfolder `test`. Put the labelled recordings there, "
                "and any training data in `calibration`."
            )
        parts = [part for part in map(self.folder.joinpath, PARTS) if part.is_dir()]
        files = [path for part in parts for path in visible_files(part)]
        names = {PurePosixPath(*file.relative_to(self.folder).parts): file for file in files}
        pieces = list(pieces_among(names))
        return [*pieces, *self._without_audio(files, pieces)]

    def _without_audio(self, files: list[Path], pieces: list[Piece]) -> Iterator[Piece]:
        """Yield a piece for each test label file without audio, so that `load` reports it."""
        recorded = {piece.audio.with_suffix("") for piece in pieces}
        for file in files:
            stems = accumulate(file.name.split(".")[:-1], "{}.{}".format)  # a.b.txt may label a.wav
            is_test = file.is_relative_to(self.folder / "test")
            is_alone = recorded.isdisjoint(map(file.parent.joinpath, stems))
            if is_test and is_alone and self._holds_notes(file):
                recorded.add(file.with_suffix(""))
                yield Piece(file.with_suffix(".wav"), file)

    def _holds_notes(self, file: Path) -> bool:
        """Return whether `file` is a label file, and not a README or a table of titles."""
        options = self.label_options(f"datasets.{self.name}")
        try:
            return file.suffix.lower() in SUFFIXES and bool(notes_in(file, options))
        except PitchpriorError:
            return False
