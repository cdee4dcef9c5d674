"""URMP (Li, Liu, Dinesh, Duan and Sharma, 2019): its mixtures."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.experiment.datasets.pieces import Piece
from pitchprior.experiment.datasets.standard import Unsplit
from pitchprior.io.labels import read_notes


class Urmp(Unsplit):
    """AuMix_01_Jupiter_vn_vc.wav has Notes_1_vn_01_Jupiter.txt and Notes_2_vc_01_Jupiter.txt."""

    def pieces(self) -> Iterator[Piece]:
        """Sco_*.mid is the score, which is not aligned, and so is not read."""
        return self.split(Piece(f, partial(_notes, f)) for f in self.named("AuMix_*.wav"))


def _notes(audio: Path) -> list[Note]:
    """Those of all the players, whose instruments follow the title in the mixture's name."""
    words = audio.stem.split("_")
    number, players = words[1], words[3:]
    files = sorted(audio.parent.glob(f"Notes_*_{number}_*.txt"))
    if not files or len(files) < len(players):
        raise PitchpriorError(
            f"{audio}: only {len(files)} of its players have a file Notes_*.txt. Copy them again."
        )
    parts = (read_notes(file, pitch_unit="hz", columns="start,pitch,duration") for file in files)
    return sorted(note for part in parts for note in part)
