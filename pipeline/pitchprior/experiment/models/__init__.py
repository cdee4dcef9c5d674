"""The options of `model=`. Each is a file here, and a `Model` with one method, `train`."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import ClassVar, Literal

from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note
from pitchprior.experiment.config.plugins import Plugin
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.models.outputs import Output


class Model(Plugin):
    """A way from an instrument and recordings to notes."""

    engine: ClassVar[str] = "own"  # which MLflow shows
    reads_instrument: ClassVar[bool] = True  # if not, nothing is fitted for it
    reads_weights: ClassVar[bool] = True  # those that ship, which its logged model then holds
    has_draws: ClassVar[bool] = False  # under the solver lbfgs
    test: Literal["pair", "whole"] = "whole"  # the excerpt of each recording

    @abstractmethod
    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterable[Output]:
        """The third step of a cell: an output for each of the data set's recordings.

        Yield each as it is done, so that a killed job can go on from there. The step is named for
        the paper, where it trains the posterior.
        """

    def for_training(self) -> "Model":
        """Without the options that only the decision reads, whose change trains nothing again.

        That holds for a few known pitches. On whole pieces, `train` decides too.
        """
        return self

    def looked_for(self, recording: Recording, notes: Iterable[Note]) -> list[Note]:
        """Those of `notes` whose pitches its test has, in order."""
        return sorted(note for note in notes if note.pitch in recording.tests[self.test].pitches)
