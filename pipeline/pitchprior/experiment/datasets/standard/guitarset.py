"""GuitarSet (Xi, Bittner, Pauwels, Ye and Bello, 2018)."""

from collections.abc import Iterator
from typing import Literal

from pitchprior.experiment.datasets.pieces import Piece
from pitchprior.experiment.datasets.standard import Unsplit


class GuitarSet(Unsplit):
    """The labels of 00_BN1-129-Eb_comp_mic.wav are 00_BN1-129-Eb_comp.jams. 00 is the player.

    Attributes:
        take: "mic" for the microphone, or "mix" for the pickups. By default "mic", if it is there.
    """

    take: Literal["mic", "mix"] | None = None

    def pieces(self) -> Iterator[Piece]:
        """Pair audio and labels by name, whether they were unpacked into one folder or several."""
        labels = {file.stem: file for file in self.named("*.jams")}
        take = self.take or ("mic" if self.named("*_mic.wav", required=False) else "mix")
        files = {f.stem.removesuffix(f"_{take}"): f for f in self.named(f"*_{take}.wav")}
        beside = next(iter(files.values())).parent
        return self.split(
            Piece(
                files.get(stem, beside / f"{stem}_{take}.wav"),
                labels.get(stem, self.folder / "annotation" / f"{stem}.jams"),
            )
            for stem in sorted(files.keys() | labels.keys())
        )
