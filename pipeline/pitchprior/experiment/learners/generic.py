"""The learner that returns the generic instrument."""

from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.learners import Learner
from pitchprior.spectral.instrument import generic_instrument


class Generic(Learner):
    """Stands in for a learner, and gives the instrument that ships with pitchprior."""

    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """Return the generic instrument, without reading the data set."""
        return generic_instrument()
