"""From the name of a data set to its sounds and its truth."""

from dataclasses import replace
from functools import partial

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.experiment.config.schema import Chords, Own, SetFolder
from pitchprior.experiment.config.specs import Data, Triads
from pitchprior.experiment.data import chords, own, pieces, triads
from pitchprior.experiment.data.dataset import Dataset, Truth
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.isolation import isolated_sounds
from pitchprior.experiment.data.label_keys import label_options


def prepare(data: Data) -> tuple[Dataset, Truth]:
    """The first step of a cell: read `data`, add any noise, and find its isolated notes."""
    dataset, truth = _load(data)
    if data.noise.snr_db is not None:
        dataset = _noisy(dataset, data.noise.snr_db, data.noise.seed)
    isolated = isolated_sounds(dataset.recordings, dataset.takes)
    settings = {"data": data.name, "noise": data.noise.model_dump()} | dataset.settings
    return replace(dataset, isolated=isolated, settings=settings), truth


def _load(data: Data) -> tuple[Dataset, Truth]:
    get = partial(fetch, settings=data.download, home=data.home)
    match data.source:
        case Triads():
            return triads.load(data.name, data.source, get, data.download.strict)
        case Own():
            return own.load(data.source)
        case Chords():
            return chords.load(data.name, pieces.fetched(data.name, get), data.source)
        case SetFolder():
            return _load_folder(data.name, data.source)
        case _:
            return pieces.load(data.name, pieces.fetched(data.name, get))


def _load_folder(name: str, source: SetFolder) -> tuple[Dataset, Truth]:
    options = label_options(source, f"datasets.{name}")
    dataset, truth = pieces.load(name, pieces.in_folder(source.folder), options)
    # Defaults are not recorded, so that runs from before these keys stay comparable.
    given = source.model_dump(exclude={"folder"}, exclude_defaults=True)
    return replace(dataset, settings={"labels": given} if given else {}), truth


def _noisy(dataset: Dataset, snr_db: float, seed: int) -> Dataset:
    random = np.random.default_rng(seed)

    def noisy(clean: Array) -> Array:
        noise = random.standard_normal(len(clean)) * clean.std() * 10 ** (-snr_db / 20)
        return (clean + noise).astype(np.float32)

    recordings = [replace(r, samples=noisy(r.samples), file=None) for r in dataset.recordings]
    takes = [replace(take, samples=noisy(take.samples)) for take in dataset.takes]
    return replace(dataset, recordings=recordings, takes=takes)
