"""MAPS (Emiya, Badeau and David, 2010): its pieces of music, such as MAPS_MUS-alb_se2_ENSTDkCl."""

from collections.abc import Sequence
from pathlib import Path

from pitchprior.experiment.datasets.pieces import Piece
from pitchprior.experiment.datasets.standard import Unsplit


class Maps(Unsplit):
    """It has no official split. The usual one tests on the real piano, and trains on the rest."""

    test: Sequence[str] = ("*_ENSTDkAm.*", "*_ENSTDkCl.*")

    def pieces(self) -> list[Piece]:
        """The material holds no composition that is tested, on whichever piano."""
        pieces = list(self.split(Piece(f, _labels(f)) for f in self.named("MAPS_MUS-*.wav")))
        tested = {_composition(each) for each in pieces if each.part == "test"}
        return [each for each in pieces if each.part == "test" or _composition(each) not in tested]


def _labels(audio: Path) -> Path:
    """The MIDI file has the velocities, which the table lacks."""
    midi = audio.with_suffix(".mid")
    return midi if midi.exists() else audio.with_suffix(".txt")


def _composition(piece: Piece) -> str:
    return piece.audio.stem.rpartition("_")[0]
