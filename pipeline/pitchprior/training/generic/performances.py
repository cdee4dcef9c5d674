"""Store performances on disk, with the templates that calibration fits to them.

Training reads one file at a time, so its memory does not grow with the amount of audio.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from pitchprior.calibration.series_fit import fit_series
from pitchprior.calibration.template_fit import fit_templates
from pitchprior.core.arrays import Array, read_arrays, write_arrays
from pitchprior.core.console import progress
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.core.threads import thread_count
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.templates import Templates

_CLIP_S = 20
_HALF_WEIGHT_FRAMES = 20  # a pitch that sounds this long gets half weight in the mean
_PER_TASK = 11  # performances per task, since every task is sent a copy of all the sounds


@dataclass(frozen=True, eq=False)
class FittedPerformance:
    """A labelled performance at unit loudness, and the templates of its instrument."""

    whole: Clip
    held_out: list[Templates]  # for each clip, fitted to the other clips; empty without notes
    weights: Array  # each pitch's partial and noise weights, scaled by how long it sounded

    @property
    def clips(self) -> list[Clip]:
        """The performance, split into clips as long as those that calibration trains on."""
        return self.whole.split(_CLIP_S)

    @classmethod
    def of(cls, whole: Clip) -> "FittedPerformance":
        """Fit templates to a labelled performance."""
        if not whole.notes:
            return cls(whole, [], np.zeros(()))
        clips = whole.split(_CLIP_S)
        fit = fit_templates(clips, fit_series([whole], 0).frequencies())
        frames = fit.statistics.sum(axis=(0, -1))[..., None]
        key_weights = frames / (frames + _HALF_WEIGHT_FRAMES) + 1e-3
        weights = key_weights * fit.basis.decompose(fit.templates().spectra)
        return cls(whole, [fit.templates(without=[index]) for index in range(len(clips))], weights)

    def save(self, path: Path) -> None:
        """Write the performance as an .npz file, with 16-bit samples."""
        samples, notes = self.whole.samples, self.whole.notes
        step = np.abs(samples).max() / np.iinfo(np.int16).max
        arrays = {
            "samples": np.round(samples / step).astype(np.int16),
            "step": step,
            "notes": [(note.start, note.end, note.pitch, note.velocity or 0) for note in notes],
            "partial_hz": [each.partial_hz for each in self.held_out],
            "spectra": [each.spectra for each in self.held_out],
            "weights": self.weights,
        }
        write_arrays(path, arrays)

    @classmethod
    def load(cls, path: Path) -> "FittedPerformance":
        """Read a file that `save` wrote."""
        stored = read_arrays(path)
        notes = [
            Note(start, end, int(pitch), int(velocity) or None)
            for start, end, pitch, velocity in stored["notes"].tolist()
        ]
        held_out = list(map(Templates, stored["partial_hz"], stored["spectra"]))
        whole = Clip(stored["samples"] * np.float32(stored["step"]), notes)
        return cls(whole, held_out, stored["weights"])


def render_performances(perform: Callable[[int], Clip], count: int, folder: Path) -> None:
    """Fit and store `perform(seed)` for `count` seeds. The work holds the GIL, so it forks."""
    folder.mkdir(parents=True, exist_ok=True)
    with threadpool_limits(1), ProcessPoolExecutor(thread_count()) as pool:
        stored = pool.map(partial(_store, perform, folder), range(count), chunksize=_PER_TASK)
        list(progress(stored, "perform", count))


def stored_performances(folder: Path, count: int) -> list[Path]:
    """Return the files that `render_performances` wrote for the first `count` seeds."""
    files = [_file(folder, seed) for seed in range(count)]
    if missing := [path for path in files if not path.exists()]:
        raise PitchpriorError(f"{missing[0]}: this performance is missing. Run `make generic`.")
    return files


def _store(perform: Callable[[int], Clip], folder: Path, seed: int) -> None:
    FittedPerformance.of(perform(seed)).save(_file(folder, seed))


def _file(folder: Path, seed: int) -> Path:
    return folder / f"{seed:05}.npz"
