"""The public sets of whole pieces."""

from collections.abc import Iterable

from pitchprior.experiment.data import beats
from pitchprior.experiment.data.pieces import fetched, listed_set
from pitchprior.experiment.datasets.pieces import Piece, PieceSet, pieces_among


class ListedSet(PieceSet):
    """A public set whose files are listed, under its name, in data/files.csv and beats.csv."""

    check_labels: bool = False  # the checksums show that the labels are the published ones

    def pieces(self) -> Iterable[Piece]:
        """Fetch the set's files, and return its pieces."""
        annotations = listed_set(self.name, beats.LISTING)
        beat_files = {name: self.fetch(file) for name, file in annotations.items()}
        return pieces_among({**fetched(self.name, self.fetch), **beat_files})

    def is_public(self) -> bool:
        """Return whether every test file has a URL."""
        return all(file.url for k, file in listed_set(self.name).items() if k.parts[0] == "test")
