"""MAESTRO (Hawthorne and others, 2019), of any version."""

from collections.abc import Iterator

from pitchprior.experiment.datasets.pieces import Piece
from pitchprior.experiment.datasets.standard import Layout
from pitchprior.experiment.datasets.standard.manifest import listed_pieces


class Maestro(Layout):
    """The set has a folder for each year, and a table with the split, maestro-v3.0.0.csv."""

    def pieces(self) -> Iterator[Piece]:
        """Yield the pieces that the table lists. With several tables, the latest one is read."""
        table = self.named("maestro*.csv")[-1]
        for piece in listed_pieces(table, ("audio_filename", "midi_filename", "split")):
            yield piece._replace(name=piece.audio.name)
