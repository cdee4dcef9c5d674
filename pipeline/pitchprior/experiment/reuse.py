"""Work that is done once: by the jobs of one process, by a stage, or by a job that was killed."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from cachetools import LRUCache, cached
from filelock import FileLock

from pitchprior.core.draws import Draw
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import digest, read_json, require_writable, write_json
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.inputs import inputs_of
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.on_demand import OnDemand
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Trained, load_outputs, save_outputs
from pitchprior.experiment.timing import seconds_for

Times = dict[str, float]  # "fit_s" and "train_s", where they are known
_KERNELS, _TIMES = "kernels.json", "times.json"


def forget() -> None:
    """For a process that outlives a change to the files, which a sweep does not."""
    _prepared.cache_clear()
    _fitted.cache_clear()


def prepared(data: DataSource) -> tuple[Dataset, Truth]:
    """`data.prepare()`, remembered for the last data set."""
    if isinstance(found := _prepared(data), UnavailableError):
        raise found
    return found


def fitted(
    data: DataSource, learner: Learner, draw: Draw, fits: Path | None = None
) -> tuple[Instrument, Times]:
    """The learner's instrument for one draw, fitted once per process.

    `fits` holds an `out_dir` of the fit stage for each data set. An instrument there is used if it
    was learnt from this very data, with these options and this code.
    """
    file = fits and fits / data.name / paths.instrument(paths.OURS, learner.name)
    if file and file.is_file():
        seconds = seconds_for(file, learner.fit_key(prepared(data)[0], draw))
        if seconds is not None:
            return Instrument.load(file), {"fit_s": seconds}
    return _fitted(data, learner, learner.draw_to_fit(draw))


def trained(
    data: DataSource,
    learner: Learner,
    model: Model,
    draw: Draw,
    fits: Path | None = None,
    folder: Path | None = None,
) -> tuple[Trained, Times]:
    """Fit and train one draw. `fits` is as for `fitted`.

    With a `folder`, which is named by `key_of`, each recording's output goes there as soon as it is
    done, without its sources. What is there already is not computed again.
    """
    dataset = prepared(data)[0]
    if folder and (folder / _TIMES).exists():
        instrument, times = Instrument.load(folder / _KERNELS), read_json(folder / _TIMES)
    else:
        instrument, times = fitted(data, learner, draw, fits)
    earlier_s, started = times.get("train_s", 0), time.perf_counter()

    def times_now() -> Times:
        return times | {"train_s": earlier_s + time.perf_counter() - started}

    if folder is None:
        return Trained(instrument, list(model.train(dataset, instrument, draw))), times_now()
    files = [folder / f"{number}.npz" for number in range(len(dataset.recordings))]
    done = sum(map(Path.exists, files))
    rest = replace(dataset, recordings=dataset.recordings[done:])
    for number, output in enumerate(model.train(rest, instrument, draw) if rest.recordings else ()):
        if not number:
            instrument.save(folder / _KERNELS)
        write_json(folder / _TIMES, times_now())
        save_outputs(files[done + number], [output])
        name = rest.recordings[number].name
        print(f"recording {done + number + 1} of {len(files)} is done: {name}", flush=True)
    outputs = OnDemand(files, lambda file: load_outputs(file)[0])
    return Trained(instrument, outputs), read_json(folder / _TIMES)


@contextmanager
def job_folder(
    data: DataSource, learner: Learner, model: Model, draw: Draw, transcriptions: Path | None
) -> Iterator[Path | None]:
    """The `folder` in which a job trains: that of this very training among the `transcriptions`.

    Failing that, a set of several recordings gets one in outputs/unfinished, which is removed if
    the block succeeds. So a job that was killed goes on where it was.
    """
    is_set = len(prepared(data)[0].recordings) > 1
    key = key_of(data, learner, model, draw) if transcriptions or is_set else ""
    stored = next(transcriptions.rglob(key), None) if transcriptions else None
    if stored or not is_set:
        yield stored
        return
    folder = paths.home_of(data.root) / paths.UNFINISHED / key
    require_writable(folder.parent)
    with FileLock(f"{folder}.lock"):  # two jobs may differ only in how they score
        if done := len(list(folder.glob("*.npz"))):
            print(f"Going on from an earlier job, which did {done} of the recordings.", flush=True)
        yield folder
        shutil.rmtree(folder)


def key_of(data: DataSource, learner: Learner, model: Model, draw: Draw) -> str:
    """A name for one draw's training, which changes with its data, its options and its code."""
    values = [prepared(data)[0].fingerprint, data, learner, model.for_training(), draw]
    return f"{model.name}-{learner.name}-{digest(inputs_of(values, data.root))[:16]}"


def _settings(*parts: object) -> str:
    """The code cannot change within a process, so names and options are the whole key."""
    return repr([(getattr(part, "name", None), part) for part in parts])


@cached(LRUCache(maxsize=1), key=_settings)  # a set of pieces is large
def _prepared(data: DataSource) -> tuple[Dataset, Truth] | UnavailableError:
    try:
        return data.prepare()
    except UnavailableError as error:  # kept too, or each job would wait for the network
        return error


@cached(LRUCache(maxsize=64), key=_settings)
def _fitted(data: DataSource, learner: Learner, draw: Draw) -> tuple[Instrument, Times]:
    dataset, started = prepared(data)[0], time.perf_counter()
    instrument = learner.instrument(dataset, draw)
    times = {"fit_s": time.perf_counter() - started}
    if not instrument.spectral:
        return instrument, times
    with tempfile.TemporaryDirectory() as folder:  # the file rounds the spectral terms
        instrument.save(file := Path(folder, "instrument.json"))
        return Instrument.load(file), times
