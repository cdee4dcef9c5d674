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
    """Learns all 88 piano keys from any calibration data."""

    settings: CalibrationSettings

    def fit(self, dataset: Dataset, draw: Draw) -> Instrument:
        """Calibrate on the data set. One without calibration data raises `UnavailableError`."""
        return learn(material_of(dataset), self.settings)

    def about(self) -> Values:
        """Return the name, and the options as the config section `calibration` spells them."""
        return {"learner": self.name, "options": asdict(self.settings)}
