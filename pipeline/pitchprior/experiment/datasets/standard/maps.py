"""MAPS (Emiya, Badeau and David, 2010): its pieces of music, such as MAPS_MUS-alb_se2_ENSTDkCl."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pitchprior.experiment.datasets.pieces import Piece
from pitchprior.experiment.datasets.standard import Unsplit

_SUFFIXES = (".wav", ".mid", ".txt")


class Maps(Unsplit):
    """It has no official split. The usual one tests on the real piano, and trains on the rest."""

    test: Sequence[str] = ("*_ENSTDkAm.*", "*_ENSTDkCl.*")

    def pieces(self) -> Iterator[Piece]:
        """Any one of a piece's three files shows that it belongs to the set."""
        files = (file for file in self.named("MAPS_MUS-*") if file.suffix in _SUFFIXES)
        recordings = sorted({file.with_suffix(".wav") for file in files})
        return self.split(Piece(audio, _labels(audio)) for audio in recordings)

    def composition(self, piece: Piece) -> str:
        """The same on every piano."""
        return piece.audio.stem.rpartition("_")[0]


def _labels(audio: Path) -> Path:
    """The MIDI file has the velocities, which the table lacks. Both have the pedal."""
    midi = audio.with_suffix(".mid")
    return midi if midi.exists() else audio.with_suffix(".txt")
