"""The options of `learner=`. Each is a file here, and a `Learner` with one method, `fit`."""

from abc import abstractmethod
from dataclasses import replace

from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.files import digest
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config.plugins import Plugin
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset


class Learner(Plugin):
    """A way from a data set's material to an instrument."""

    @abstractmethod
    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """Learn from `dataset.takes` or `dataset.isolated`."""

    def instrument(self, dataset: Dataset, draw: Draw = NO_DRAW) -> Instrument:
        """The second step of a cell: `fit`, with `about` added to the instrument's."""
        found = self.fit(dataset, draw)
        return replace(found, about=found.about | self.about())

    def about(self) -> Values:
        """What its instruments say of it, and MLflow with them."""
        return {"learner": self.name, "options": self.recorded(self.options())}

    def draw_to_fit(self, draw: Draw) -> Draw:
        """`draw` if it has an optimiser to nudge. Otherwise NO_DRAW: one fit serves every draw."""
        return NO_DRAW

    def fit_key(self, dataset: Dataset, draw: Draw) -> str:
        """A digest of all that decides its instrument."""
        return digest([dataset.fingerprint, self.fingerprint(), self.draw_to_fit(draw)])
