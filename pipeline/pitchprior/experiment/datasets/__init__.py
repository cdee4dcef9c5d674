"""The data sets that `data=` chooses from. Each is a `DataSource` that defines `load`."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.damage import refusing_damage
from pitchprior.experiment.config.paths import home_of
from pitchprior.experiment.config.plugins import Plugin
from pitchprior.experiment.config.sections import Download, Noise
from pitchprior.experiment.data.dataset import Dataset, LazySamples, Sound
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.isolation import isolated_sounds
from pitchprior.experiment.data.listing import RemoteFile
from pitchprior.experiment.data.truth import Truth


class DataSource(Plugin):
    """The base class of the plugins that load a data set."""

    has_any_key: ClassVar[bool] = False  # True for whole pieces, where any of 88 pitches may sound
    noise: Noise
    download: Download

    @abstractmethod
    def load(self) -> tuple[Dataset, Truth]:
        """Read the data set's audio and training labels, and separately its ground truth."""

    def prepare(self) -> tuple[Dataset, Truth]:
        """Load the data set, add any noise, and extract its isolated notes."""
        with refusing_damage():
            dataset, truth = self.load()
        if self.noise.snr_db is not None:
            dataset = _noisy(dataset, self.noise.snr_db, self.noise.seed)
        isolated = isolated_sounds(dataset.recordings, dataset.takes)
        settings = {"data": self.name, "noise": self.noise.model_dump()} | dataset.settings
        dataset = replace(dataset, isolated=isolated, settings=settings, is_public=self.is_public())
        return dataset, truth

    def is_public(self) -> bool:
        """Return whether anyone can download the test audio. Only then may a run log it."""
        return False

    def check(self, dataset: Dataset, truth: Truth) -> None:
        """Repeat any warnings of `load` about the labels, to show them beside the scores."""

    def inputs(self) -> list[Path]:
        """Return no files, since a set may be huge. `Dataset.fingerprint` covers its content."""
        return []

    def fetch(self, file: RemoteFile) -> Path:
        """Return the local path of `file`, which is found in a mirror or downloaded."""
        return fetch(file, self.download, home_of(self.root))

    def unread(self) -> Iterable[str]:
        """Return the options that affect no result: `download`, and an unused noise seed."""
        return ["download", *(["noise.seed"] if self.noise.snr_db is None else [])]


def _noisy(dataset: Dataset, snr_db: float, seed: int) -> Dataset:
    """Add white noise at `snr_db` to every recording and take."""
    random = np.random.default_rng(seed)

    def with_noise(sound: Sound, random: np.random.Generator) -> Array:
        clean = sound.samples
        noise = random.standard_normal(len(clean)) * clean.std() * 10 ** (-snr_db / 20)
        return (clean + noise).astype(np.float32)

    def source_of(sound: Sound, number: int) -> Array | LazySamples:
        if not isinstance(sound.source, LazySamples):
            return with_noise(sound, random)
        return LazySamples(  # with its own seed, so that every read gives the same noise
            len(sound.source), lambda: with_noise(sound, np.random.default_rng([seed, number]))
        )

    recordings = [
        replace(each, source=source_of(each, number), file=None)
        for number, each in enumerate(dataset.recordings)
    ]
    takes = [replace(take, source=with_noise(take, random)) for take in dataset.takes]
    return replace(dataset, recordings=recordings, takes=takes)
