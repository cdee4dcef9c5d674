"""MAPS (Emiya, Badeau and David, 2010): its pieces of music, such as MAPS_MUS-alb_se2_ENSTDkCl."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pitchprior.experiment.datasets.pieces import Piece
from pitchprior.experiment.datasets.standard import Unsplit

_SUFFIXES = (".wav", ".mid", ".txt")


class Maps(Unsplit):
    """The usual split of MAPS tests on the real piano, and trains on the synthesised ones."""

    test: Sequence[str] = ("*_ENSTDkAm.*", "*_ENSTDkCl.*")

    def pieces(self) -> Iterator[Piece]:
        """Yield every piece that has at least one of its three files, so that gaps are reported."""
        files = (file for file in self.named("MAPS_MUS-*") if file.suffix in _SUFFIXES)
        recordings = sorted({file.with_suffix(".wav") for file in files})
        return self.split(Piece(audio, _labels(audio)) for audio in recordings)

    def composition(self, piece: Piece) -> str:
        """Return the file's stem without the piano's name."""
        return piece.audio.stem.rpartition("_")[0]


def _labels(audio: Path) -> Path:
    """Return the MIDI file, which has velocities, or else the table. Both include the pedal."""
    midi = audio.with_suffix(".mid")
    return midi if midi.exists() else audio.with_suffix(".txt")
