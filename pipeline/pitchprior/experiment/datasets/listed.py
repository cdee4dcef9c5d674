"""The public sets of whole pieces."""

from collections.abc import Iterable

from pitchprior.experiment.data import beats
from pitchprior.experiment.data.pieces import fetched, listed_set
from pitchprior.experiment.datasets.pieces import Piece, PieceSet, pieces_among


class ListedSet(PieceSet):
    """The files that data/files.csv and data/beats.csv list under this name."""

    check_labels: bool = False  # their checksums vouch for them

    def pieces(self) -> Iterable[Piece]:
        """Each file is fetched first."""
        annotations = listed_set(self.name, beats.LISTING)
        beat_files = {name: self.fetch(file) for name, file in annotations.items()}
        return pieces_among({**fetched(self.name, self.fetch), **beat_files})

    def is_public(self) -> bool:
        """If every test file has a URL."""
        return all(file.url for k, file in listed_set(self.name).items() if k.parts[0] == "test")
