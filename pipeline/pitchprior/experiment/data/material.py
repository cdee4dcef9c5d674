"""A data set's material, as calibration reads it."""

from functools import lru_cache

from pitchprior.calibration.material import Material, collect
from pitchprior.core.errors import UnavailableError
from pitchprior.experiment.data.dataset import Dataset, Take
from pitchprior.io.pairing import Item


@lru_cache(maxsize=1)
def material_of(dataset: Dataset) -> Material:
    """Its takes, or else its isolated notes."""
    takes = dataset.takes or [
        Take(f"{dataset.name}, pitch {pitch}", samples, pitch)
        for pitch, samples in dataset.isolated.items()
    ]
    if not takes:
        raise UnavailableError(
            f"{dataset.name}: it has no material to calibrate on. Add some, as docs/datasets.md "
            "shows, or choose learner=generic model=spectral"
        )
    items = [Item(take.name, take.audio(), take.labels, from_folder=True) for take in takes]
    return collect(items, None)
