"""How long the authors' solver will take."""

import math
from collections.abc import Sequence

from pitchprior.core.instrument import Instrument
from pitchprior.core.threads import thread_count
from pitchprior.experiment.config import plugins
from pitchprior.experiment.config.specs import Cell, WaveformModel
from pitchprior.experiment.data.dataset import Dataset

# Of one core, for one iteration on a second of audio: on a fast processor, and on a slow one.
_SECONDS = 0.04, 0.08


def forecast(dataset: Dataset, instrument: Instrument, cells: Sequence[Cell], learners: int) -> str:
    """A sentence on one learner's `cells`, and on those of all the `learners`."""
    cores = thread_count()
    work = sum(_iterated_seconds(dataset, instrument, cell) for cell in cells) / cores
    return (
        f"This recipe is slow. On {cores} core{'s' * (cores > 1)}, expect {_minutes(work)} for "
        f"each learner, and {_minutes(work * learners)} for all {learners}."
    )


def _iterated_seconds(dataset: Dataset, instrument: Instrument, cell: Cell) -> float:
    """The seconds of audio that are solved, times the iterations on each."""
    if not isinstance(model := cell.model, WaveformModel):
        return 0.0
    problems = plugins.function_at(model.code, "problems")
    seconds = 0.0
    for recording in dataset.recordings:
        test = recording.tests[model.test]
        kernels = [
            instrument.kernels[pitch] for pitch in test.pitches if pitch in instrument.kernels
        ]
        seconds += len(problems(kernels)) * sum(stop - start for start, stop in test.spans)
    return seconds * len(cell.draws) * model.waveform.lbfgs.iterations


def _minutes(work: float) -> str:
    least, most = (math.ceil(work * seconds / 60) for seconds in _SECONDS)
    return (
        f"{least} to {most} minutes" if least < most else f"up to {most} minute{'s' * (most > 1)}"
    )
