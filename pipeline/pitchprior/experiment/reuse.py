"""Reuse of work that a stage, an earlier job of this process or a killed job has already done."""

import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from cachetools import LRUCache, cached
from filelock import FileLock

from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import read_json, require_writable, write_json
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.on_demand import OnDemand
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.models.outputs import Output, load_outputs, save_outputs
from pitchprior.experiment.timing import seconds_for

_KERNELS, _TIMES = "kernels.json", "times.json"
_FITS: LRUCache = LRUCache(maxsize=64)  # (instrument, seconds to fit) by `fit_key`


def forget() -> None:
    """Clear the cached data set, in a process that outlives a change to the recordings."""
    _prepared.cache_clear()


def prepared(data: DataSource) -> tuple[Dataset, Truth]:
    """Return `data.prepare()`, cached for the most recent data set."""
    if isinstance(found := _prepared(data), UnavailableError):
        raise found
    return found


@cached(LRUCache(maxsize=1), key=lambda data: repr((data.name, data)))  # a set of pieces is large
def _prepared(data: DataSource) -> tuple[Dataset, Truth] | UnavailableError:
    try:
        return data.prepare()
    except UnavailableError as error:  # cached too, or every job would wait for the network
        return error


@dataclass
class Checkpoint:
    """The stored work of one run of a cell.

    Attributes:
        name: an identifier that changes with the data, the options and the code.
        fit_key: a similar identifier for the instrument alone.
        fit_file: where the fit stage may have written that instrument.
        folder: if set, each recording's output is saved here when done, without separated audio.
        times: "fit_s" and "train_s", in seconds.
    """

    name: str
    fit_key: str
    fit_file: Path | None
    folder: Path | None = None
    times: dict[str, float] = field(default_factory=dict)

    @contextmanager
    def for_a_job(
        self, dataset: Dataset, transcriptions: Path | None, root: Path
    ) -> Iterator[None]:
        """Set `folder` for a job, to this checkpoint's folder under `transcriptions` if any.

        Otherwise a data set of several recordings gets a folder in outputs/unfinished, so that a
        killed job can resume. That folder is removed if the block succeeds.
        """
        self.folder = next(transcriptions.rglob(self.name), None) if transcriptions else None
        if self.folder or len(dataset.recordings) == 1:
            yield
            return
        self.folder = paths.home_of(root) / paths.UNFINISHED / self.name
        require_writable(self.folder.parent)
        with FileLock(f"{self.folder}.lock"):  # two jobs may differ only in how they score
            if done := len(list(self.folder.glob("*.npz"))):
                print(f"Resuming an earlier job, which did {done} of the recordings.", flush=True)
            yield
            shutil.rmtree(self.folder)

    def instrument(self, fit: Callable[[], Instrument]) -> Instrument:
        """Reuse the instrument of `folder`, the fit stage or an earlier job, or else call `fit`."""
        if self.folder and (self.folder / _TIMES).exists():
            self.times = read_json(self.folder / _TIMES)
            return Instrument.load(self.folder / _KERNELS)
        file = self.fit_file
        if file and file.is_file() and (seconds := seconds_for(file, self.fit_key)) is not None:
            _FITS[self.fit_key] = Instrument.load(file), seconds
        elif self.fit_key not in _FITS:
            started = time.perf_counter()
            _FITS[self.fit_key] = _as_stored(fit()), time.perf_counter() - started
        instrument, self.times["fit_s"] = _FITS[self.fit_key]
        return instrument

    def outputs(
        self, dataset: Dataset, train: Callable[[Dataset], Iterable[Output]]
    ) -> Sequence[Output]:
        """Return each recording's output. `train` gets only the recordings not yet in `folder`."""
        started = time.perf_counter() - self.times.get("train_s", 0)
        if self.folder is None:
            outputs = list(train(dataset))
            self.times["train_s"] = time.perf_counter() - started
            return outputs
        files = [self.folder / f"{number}.npz" for number in range(len(dataset.recordings))]
        done = sum(map(Path.exists, files))
        rest = replace(dataset, recordings=dataset.recordings[done:])
        for number, output in enumerate(train(rest) if rest.recordings else (), done):
            if not (self.folder / _TIMES).exists():
                _FITS[self.fit_key][0].save(self.folder / _KERNELS)
            self.times["train_s"] = time.perf_counter() - started
            write_json(self.folder / _TIMES, self.times)
            save_outputs(files[number], [output])
            name = dataset.recordings[number].name
            print(f"recording {number + 1} of {len(files)} is done: {name}", flush=True)
        return OnDemand(files, lambda file: load_outputs(file)[0])


def _as_stored(instrument: Instrument) -> Instrument:
    """Round the instrument as its file does, so that a job gives the same results as the stages."""
    if not instrument.spectral:
        return instrument
    with tempfile.TemporaryDirectory() as folder:
        instrument.save(file := Path(folder, "instrument.json"))
        return Instrument.load(file)
