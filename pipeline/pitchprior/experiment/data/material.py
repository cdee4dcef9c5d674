"""Convert a data set's training data to the form that calibration reads."""

import math
from functools import lru_cache

import numpy as np

from pitchprior.calibration.material import Material, collect
from pitchprior.calibration.music.sampler import sampled_music
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.single_notes import sampler_sounds
from pitchprior.core.errors import UnavailableError
from pitchprior.experiment.data.dataset import Dataset, Take
from pitchprior.io.pairing import Item
from pitchprior.spectral.clip import Clip

_SAMPLED_S = 120  # the length of the music that is played from single notes


@lru_cache(maxsize=1)
def material_of(dataset: Dataset) -> Material:
    """Return the calibration data: the data set's takes, or else its isolated notes."""
    takes = dataset.takes or [
        Take(f"{dataset.name}, pitch {pitch}", samples, pitch)
        for pitch, samples in dataset.isolated.items()
    ]
    if not takes:
        raise UnavailableError(
            f"{dataset.name}: the data set has no calibration data. Add some, as docs/datasets.md "
            "shows, or choose learner=generic model=spectral"
        )
    items = [Item(take.name, take.audio(), take.labels, from_folder=True) for take in takes]
    return collect(items, None)


def labelled_music(dataset: Dataset, most_s: float = math.inf) -> list[Clip]:
    """Return labelled clips on which to fit a decision rule.

    They are the training pieces, or else random music that is played from the single notes. If the
    pieces last over `most_s` seconds in all, the same fraction is kept from the start of each.
    """
    material = material_of(dataset)
    if not material.pieces:
        sounds = sampler_sounds(material.takes(CalibrationSettings().most_takes))
        return [sampled_music(np.random.default_rng(0), sounds, _SAMPLED_S)]
    share = min(1, most_s / sum(clip.duration for clip in material.pieces))
    return [clip.cut(0, share * clip.duration) if share < 1 else clip for clip in material.pieces]
