"""The learner of `pitchprior calibrate`."""

from dataclasses import asdict

from pitchprior.calibration.learn import learn
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.material import material_of
from pitchprior.experiment.learners import Learner


class Calibration(Learner):
    """All 88 keys, from any material."""

    settings: CalibrationSettings

    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """A data set without material is unavailable."""
        return learn(material_of(dataset), self.settings)

    def about(self) -> Values:
        """Its options under their keys in the section `calibration`."""
        return {"learner": self.name, "options": asdict(self.settings)}
