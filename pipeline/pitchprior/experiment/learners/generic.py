"""The learner that learns nothing."""

from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.learners import Learner
from pitchprior.spectral.instrument import generic_instrument


class Generic(Learner):
    """The instrument that ships with pitchprior."""

    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """It reads no material."""
        return generic_instrument()
