"""The options of `data=`. Each is a file here, and a `DataSource` with one method, `load`."""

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
from pitchprior.experiment.data.dataset import Dataset, Sound, Unread
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.isolation import isolated_sounds
from pitchprior.experiment.data.listing import RemoteFile
from pitchprior.experiment.data.truth import Truth


class DataSource(Plugin):
    """Where a data set comes from."""

    has_any_key: ClassVar[bool] = False  # as whole pieces do; the others name their few pitches
    noise: Noise
    download: Download

    @abstractmethod
    def load(self) -> tuple[Dataset, Truth]:
        """Read its sounds and its labels."""

    def prepare(self) -> tuple[Dataset, Truth]:
        """The first step of a cell: load it, add any noise, and find its isolated notes."""
        with refusing_damage():
            dataset, truth = self.load()
        if self.noise.snr_db is not None:
            dataset = _noisy(dataset, self.noise.snr_db, self.noise.seed)
        isolated = isolated_sounds(dataset.recordings, dataset.takes)
        settings = {"data": self.name, "noise": self.noise.model_dump()} | dataset.settings
        return replace(
            dataset, isolated=isolated, settings=settings, is_public=self.is_public()
        ), truth

    def is_public(self) -> bool:
        """Whether anyone can download its test recordings. Only then does a run log their sound."""
        return False

    def check(self, dataset: Dataset, truth: Truth) -> None:
        """Say again what `load` found doubtful in the labels, now that the scores are known."""

    def inputs(self) -> list[Path]:
        """None, since a set may be huge. `Dataset.files` and its fingerprint stand for them."""
        return []

    def fetch(self, file: RemoteFile) -> Path:
        """A path with the file's content, from a mirror or its URL."""
        return fetch(file, self.download, home_of(self.root))

    def unread(self) -> Iterable[str]:
        """Without noise, its seed. `download` only says where the files are."""
        return ["download", *(["noise.seed"] if self.noise.snr_db is None else [])]


def _noisy(dataset: Dataset, snr_db: float, seed: int) -> Dataset:
    random = np.random.default_rng(seed)

    def with_noise(sound: Sound, random: np.random.Generator) -> Array:
        clean = sound.samples
        noise = random.standard_normal(len(clean)) * clean.std() * 10 ** (-snr_db / 20)
        return (clean + noise).astype(np.float32)

    def source_of(sound: Sound, number: int) -> Array | Unread:
        if not isinstance(sound.source, Unread):
            return with_noise(sound, random)
        return Unread(
            len(sound.source), lambda: with_noise(sound, np.random.default_rng([seed, number]))
        )

    recordings = [
        replace(each, source=source_of(each, number), file=None)
        for number, each in enumerate(dataset.recordings)
    ]
    takes = [replace(take, source=with_noise(take, random)) for take in dataset.takes]
    return replace(dataset, recordings=recordings, takes=takes)
