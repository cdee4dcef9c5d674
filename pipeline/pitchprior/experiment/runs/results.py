"""A cell's scores as a folder and a record, the same whether DVC or a job computed them."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from pitchprior.core.files import checksum, digest
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import first_frame
from pitchprior.experiment.data.dataset import STAND_IN_NOTICE, Dataset
from pitchprior.experiment.steps.score import Rolls, Score
from pitchprior.experiment.tracking.record import Record
from pitchprior.io.writers import write_notes
from pitchprior.plots.rolls import cell_figure
from pitchprior.plots.style import save

SHOWN_S = 40  # of a recording, in pictures
_FILES = ("kernels.json", "notes.csv", "piano_roll.png")


def write_results(
    folder: Path, model: str, dataset: Dataset, instrument: Instrument, scores: Sequence[Score]
) -> Record:
    """Everything in the record comes from the results, not from today's params.yaml.

    The notes and the picture are those of the first recording; the metrics are means over all.
    """
    learner, first = instrument.about["learner"], scores[0]
    kernels, notes, picture = (folder / name for name in _FILES)
    name = f"{model}-{learner}"
    instrument.save(kernels)
    write_notes(notes, first.estimate.notes)
    save(cell_figure(name, _shown(first.rolls)), picture)
    params: dict[str, Any] = {
        "learner": learner,
        "model": model,
        **dataset.settings,
        # The learners' options share one prefix, so that the compare page lines them up.
        "calibration" if instrument.spectral else "kernel": instrument.about["options"],
        **first.estimate.settings,
        "recording": dataset.name,
        "stand_in": dataset.stand_in,
    }
    keys = dict.fromkeys(key for each in scores for key in each.metrics)  # silence has no delay
    metrics = {key: fmean(s.metrics[key] for s in scores if key in s.metrics) for key in keys}
    tags = {"data_sha256": dataset.sha256, "stand_in": str(dataset.stand_in).lower()}
    if dataset.stand_in:
        name, tags["mlflow.note.content"] = f"{name} (stand-in)", STAND_IN_NOTICE
    inference = first.estimate.inference
    series = {"bound": inference.posterior.bound.tolist()} if inference else {}
    key = digest([params, metrics, series, tags, checksum(kernels), checksum(notes)])
    return Record(name, key, params, metrics, series, tags, _FILES)


def _shown(rolls: Rolls) -> Rolls:
    """The start of a long recording, and of many pitches only the range that sounds in it."""
    frames = slice(first_frame(SHOWN_S))
    used = (rolls.reference | rolls.estimate)[:, frames].any(axis=1).nonzero()[0]
    rows = slice(used[0], used[-1] + 1) if used.size and len(rolls.pitches) > 24 else slice(None)
    reference, estimate = rolls.reference[rows, frames], rolls.estimate[rows, frames]
    return Rolls(rolls.pitches[rows], reference, estimate, rolls.tested[frames])
