"""MusicNet (Thickstun, Harchaoui and Kakade, 2017)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets.pieces import Piece
from pitchprior.experiment.datasets.standard import Layout
from pitchprior.io.named_columns import named_columns

_LABEL_RATE = 44_100  # Hz
_FIRST_TEST_SET = ["1819.wav", "2303.wav", "2382.wav"]


class MusicNet(Layout):
    """Folders give the official split. The labels of test_data/ID.wav are test_labels/ID.csv."""

    def pieces(self) -> Iterator[Piece]:
        """Yield the training pieces, if their audio was unpacked, and then the test pieces."""
        self.named("test_*/*")  # raises if the folder is not MusicNet's
        if self.named("train_data/*.wav", required=False):
            for audio in self._recordings("train"):
                yield Piece(audio, partial(_notes, audio, "train_labels"), "calibration")
        for audio in self._recordings("test"):
            yield Piece(audio, partial(_notes, audio, "test_labels"))

    def load(self) -> tuple[Dataset, Truth]:
        """Load the set, with its authors' first test set as the subset `three_pieces`."""
        dataset, truth = super().load()
        return replace(dataset, subsets={"three_pieces": _FIRST_TEST_SET}), truth

    def _recordings(self, split: str) -> list[Path]:
        """Return the audio paths of a split, including missing files whose labels exist."""
        tables = self.named(f"{split}_labels/*.csv", required=False)
        labelled = (each.parents[1] / f"{split}_data/{each.stem}.wav" for each in tables)
        return sorted({*self.named(f"{split}_data/*.wav", required=False), *labelled})


def _notes(audio: Path, folder: str) -> list[Note]:
    """Read a recording's labels. Notes that automatic alignment left with no length are dropped."""
    file = audio.parents[1] / folder / f"{audio.stem}.csv"
    try:
        rows = named_columns(file, ("start_time", "end_time", "note")).values()
        notes = [Note(int(a) / _LABEL_RATE, int(b) / _LABEL_RATE, int(p)) for a, b, p in rows]
    except ValueError as error:
        raise PitchpriorError(f"{file}: it is damaged ({error}). Copy it again.") from error
    return sorted(note for note in notes if 0 <= note.start < note.end and 0 <= note.pitch < 128)
