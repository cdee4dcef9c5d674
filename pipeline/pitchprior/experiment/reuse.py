"""Work that is done once: by the jobs of one process, or by a stage before them."""

import json
import tempfile
import time
from pathlib import Path

from cachetools import LRUCache, cached

from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import digest, read_json, write_json
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.inputs import inputs_of
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Trained, load_outputs, save_outputs
from pitchprior.experiment.timing import seconds_for

Times = dict[str, float]  # "fit_s" and "train_s", where they are known
_KERNELS, _OUTPUTS, _TIMES = "kernels.json", "outputs.npz", "times.json"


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
    was learnt with these options, and no noise is added.
    """
    file = fits and fits / data.name / paths.instrument(paths.OURS, learner.name)
    is_plain = learner.draw_to_fit(draw) == NO_DRAW and data.noise.snr_db is None
    if file and file.is_file() and is_plain:
        instrument, seconds = Instrument.load(file), seconds_for(file)
        if instrument.about["options"] == json.loads(json.dumps(learner.about()["options"])):
            return instrument, {"fit_s": seconds} if seconds else {}
    return _fitted(data, learner, learner.draw_to_fit(draw))


def key_of(data: DataSource, learner: Learner, model: Model, draw: Draw) -> str:
    """A name for one draw's training, which changes with its audio, its options and its code."""
    values = [prepared(data)[0].sha256, data, learner, model.for_training(), draw]
    return f"{model.name}-{learner.name}-{digest(inputs_of(values, data.root))[:16]}"


def store(folder: Path, trained: Trained, times: Times) -> None:
    """Keep a draw's training in `folder`, whose name is its `key_of`. The sources are not kept."""
    trained.instrument.save(folder / _KERNELS)
    save_outputs(folder / _OUTPUTS, trained.outputs)
    write_json(folder / _TIMES, times)


def stored(
    under: Path | None, data: DataSource, learner: Learner, model: Model, draw: Draw
) -> tuple[Trained, Times] | None:
    """What `store` has kept of this very training, anywhere `under` a folder."""
    for file in under.rglob(f"{key_of(data, learner, model, draw)}/{_TIMES}") if under else ():
        instrument = Instrument.load(file.with_name(_KERNELS))
        return Trained(instrument, load_outputs(file.with_name(_OUTPUTS))), read_json(file)
    return None


def _settings(*parts: object) -> str:
    """The code cannot change within a process, so names and options are the whole key."""
    return repr([(getattr(part, "name", None), part) for part in parts])


@cached(LRUCache(maxsize=1), key=_settings)  # a set of pieces is large
def _prepared(data: DataSource) -> tuple[Dataset, Truth] | UnavailableError:
    try:
        dataset, truth = data.prepare()
    except UnavailableError as error:  # kept too, or each job would wait for the network
        return error
    data.check(dataset, truth)
    return dataset, truth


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
