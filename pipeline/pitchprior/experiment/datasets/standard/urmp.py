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
    """The labels of AuMix_01_Jupiter_vn_vc.wav are Notes_*_01_Jupiter.txt, one for each player."""

    def pieces(self) -> Iterator[Piece]:
        """Yield the mixtures. The scores, Sco_*.mid, are not aligned, so they are not read."""
        mixtures = self.named("AuMix_*.wav")
        labelled = {file.parent for file in self.named("Notes_*.txt", required=False)}
        without_audio = labelled - {file.parent for file in mixtures}
        mixtures += [folder / f"AuMix_{folder.name}.wav" for folder in without_audio]
        return self.split(Piece(file, partial(_notes, file)) for file in sorted(mixtures))

    def composition(self, piece: Piece) -> str:
        """Return the title, since its arrangements, such as 24 and 25, share players' takes."""
        return "".join(piece.audio.stem.split("_")[2:3])


def _notes(audio: Path) -> list[Note]:
    """Read the notes of all players. The mixture's name lists their instruments after the title."""
    words = audio.stem.split("_")
    number, players = words[1], words[3:]
    files = sorted(audio.parent.glob(f"Notes_*_{number}_*.txt"))
    if not files or len(files) < len(players):
        raise PitchpriorError(
            f"{audio}: only {len(files)} of its players have a file Notes_*.txt. Copy them again."
        )
    parts = (read_notes(file, pitch_unit="hz", columns="start,pitch,duration") for file in files)
    return sorted(note for part in parts for note in part)
