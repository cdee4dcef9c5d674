"""The choices for `learner=`. Each is a subclass of `Learner` that defines `fit`."""

from abc import abstractmethod
from dataclasses import replace

from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.files import digest
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config.plugins import Plugin
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset


class Learner(Plugin):
    """A way to learn an instrument from a data set's training data."""

    @abstractmethod
    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """Learn an instrument from `dataset.takes` or `dataset.isolated`."""

    def instrument(self, dataset: Dataset, draw: Draw = NO_DRAW) -> Instrument:
        """Call `fit`, and add the learner's name and options to the instrument's `about`."""
        found = self.fit(dataset, draw)
        return replace(found, about=found.about | self.about())

    def about(self) -> Values:
        """Return the learner's name and options, as instrument files and MLflow record them."""
        return {"learner": self.name, "options": self.recorded(self.options())}

    def draw_to_fit(self, draw: Draw) -> Draw:
        """Return `draw` if repeated runs change the fit, or NO_DRAW if one fit serves them all."""
        return NO_DRAW

    def fit_key(self, dataset: Dataset, draw: Draw) -> str:
        """Return a digest of everything that determines the fitted instrument."""
        return digest([dataset.fingerprint, self.fingerprint(), self.draw_to_fit(draw)])
