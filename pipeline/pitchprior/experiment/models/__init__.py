"""The choices for `model=`. Each is a subclass of `Model` that defines `train`."""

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
    """A way to find the notes in recordings, given an instrument."""

    engine: ClassVar[str] = "own"  # logged as the parameter `engine`
    reads_instrument: ClassVar[bool] = True  # if False, no learner is run
    reads_weights: ClassVar[bool] = True  # if True, its logged model packs the shipped weights
    has_draws: ClassVar[bool] = False  # whether it has repeated runs under the solver lbfgs
    test: Literal["pair", "whole"] = "whole"  # which excerpt of each recording is scored

    @abstractmethod
    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterable[Output]:
        """Yield a posterior or the notes for each of the data set's recordings.

        Yield each output as soon as it is ready, so that a killed job can resume. The name follows
        the paper, where this step trains the variational posterior.
        """

    def for_training(self) -> "Model":
        """Return the model without the options that only the decision rule reads.

        Changing those then reuses the posteriors. On whole pieces, `train` reads them too.
        """
        return self

    def looked_for(self, recording: Recording, notes: Iterable[Note]) -> list[Note]:
        """Return the `notes` whose pitches are in the recording's test, sorted."""
        return sorted(note for note in notes if note.pitch in recording.tests[self.test].pitches)
