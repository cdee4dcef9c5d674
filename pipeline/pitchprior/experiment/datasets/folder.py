"""A user's set of whole pieces."""

from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.datasets.pieces import PARTS, Piece, PieceSet, pieces_among
from pitchprior.io.inputs import visible_files


class FolderSet(PieceSet):
    """A folder that holds `test/` and perhaps `calibration/`, with labels beside the recordings."""

    folder: Path

    def pieces(self) -> Iterable[Piece]:
        """In order of their names."""
        if not (self.folder / "test").is_dir():
            raise PitchpriorError(
                f"{self.folder}: it has no folder `test`. Put the labelled recordings there, and "
                "the material to learn from in `calibration`."
            )
        parts = [part for part in map(self.folder.joinpath, PARTS) if part.is_dir()]
        paths = (path for part in parts for path in visible_files(part))
        return pieces_among({PurePosixPath(*p.relative_to(self.folder).parts): p for p in paths})
