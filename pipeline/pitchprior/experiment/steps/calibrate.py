"""The two learners that give a whole keyboard: calibration, and the generic instrument."""

from dataclasses import asdict, replace
from functools import lru_cache

from pitchprior.calibration.learn import learn
from pitchprior.calibration.material import Material, collect
from pitchprior.core.errors import UnavailableError
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config.specs import Calibration, Generic
from pitchprior.experiment.data.dataset import Dataset, Take
from pitchprior.io.pairing import Item
from pitchprior.spectral.instrument import generic_instrument


def calibrate(dataset: Dataset, learner: Calibration | Generic) -> Instrument:
    """The learner's instrument, with its name and its options in `about`."""
    if isinstance(learner, Generic):
        instrument, options = generic_instrument(), {}
    else:
        instrument = learn(material_of(dataset), learner.settings)
        options = asdict(learner.settings)
    facts = {"learner": learner.name, "options": options}
    return replace(instrument, about=instrument.about | facts)


@lru_cache(maxsize=1)
def material_of(dataset: Dataset) -> Material:
    """The data set's takes, or else its isolated notes, as calibration reads them."""
    takes = dataset.takes or [
        Take(f"{dataset.name}, pitch {pitch}", samples, pitch)
        for pitch, samples in dataset.isolated.items()
    ]
    if not takes:
        raise UnavailableError(
            f"{dataset.name}: it has no material to calibrate on. Add some to its folder "
            "`calibration`, or choose learner=generic model=spectral"
        )
    items = [Item(take.name, take.audio(), take.labels, from_folder=True) for take in takes]
    return collect(items, None)
