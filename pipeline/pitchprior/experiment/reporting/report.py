"""The figures, and one HTML page that holds them with the tables and the audio."""

import base64
import csv
import io
from collections.abc import Mapping, Sequence
from importlib.resources import files
from itertools import groupby
from pathlib import Path

import jinja2
import numpy as np
import soundfile

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.files import write_text
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import STAND_IN_NOTICE, Dataset, Truth
from pitchprior.experiment.reporting.tables import as_text, report_tables
from pitchprior.experiment.steps.infer import Inference
from pitchprior.experiment.steps.score import rolls_of
from pitchprior.io.labels import read_notes
from pitchprior.io.writers import write_wav
from pitchprior.plots import curves, rolls, spectra
from pitchprior.plots.style import save

_CAPTIONS = {
    "rolls": "The truth and every cell's piano roll, with misses and false alarms marked.",
    "note": "An isolated note: its waveform and its spectrum.",
    "kernels": "Each learner's spectral density over the note's spectrum.",
    "posterior": "Each pitch's activation with its 95 % credible band, and its separated source.",
    "precision_recall": "Precision against recall, as a plain threshold on the level moves.",
}


def write_report(tests: Mapping[str, str], learners: Sequence[str]) -> str:
    """`tests` names each model's excerpt. Returns the tables as text."""
    dataset, separated = Dataset.load(paths.DATASET), Inference.load(paths.SEPARATED)
    _draw_figures(dataset, separated, tests, learners)
    tables = report_tables(list(tests), learners)
    sounds = {"Mixture": dataset.recordings[0].samples} | {
        f"{pitch_name(pitch)} ({pitch})": samples for pitch, samples in separated.sources.items()
    }
    for pitch, samples in separated.sources.items():
        write_wav(paths.SOURCES / f"{pitch}.wav", samples, RATE)
    gain = 0.9 / max(np.abs(samples).max() for samples in sounds.values())
    source = files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    page = jinja2.Template(source, autoescape=True).render(
        recording=dataset,
        notice=STAND_IN_NOTICE if dataset.stand_in else None,
        tables=tables,
        figures=[(text, _base64(_figure(name).read_bytes())) for name, text in _CAPTIONS.items()],
        sounds={name: _base64(_wav(gain * samples)) for name, samples in sounds.items()},
    )
    write_text(paths.REPORTS / "report.html", page)
    text = as_text(tables, dataset.name, dataset.stand_in)
    write_text(paths.SUMMARY, text)
    return text


def _draw_figures(
    dataset: Dataset, separated: Inference, tests: Mapping[str, str], learners: Sequence[str]
) -> None:
    (recording,), (truth,) = dataset.recordings, Truth.load(paths.TRUTH).notes
    pitch, samples = next(iter(dataset.isolated.items()))
    kernels = {
        name.upper(): Instrument.load(paths.kernels(name)).kernels[pitch] for name in learners
    }
    cells = {
        cell: rolls_of(recording, truth, read_notes(paths.notes(cell)), test)
        for model, test in tests.items()
        for cell in (f"{model}-{learner}" for learner in learners)
    }
    with (paths.PLOTS / "precision_recall.csv").open(encoding="utf-8") as file:
        points = {
            cell: [(float(row["recall"]), float(row["precision"])) for row in rows]
            for cell, rows in groupby(csv.DictReader(file), lambda row: row["cell"])
        }
    figures = {
        "note": spectra.note_figure(samples, RATE, pitch),
        "kernels": spectra.kernels_figure(samples, RATE, pitch, kernels),
        "rolls": rolls.grid_figure(cells, truth, len(learners)),
        "posterior": curves.posterior_figure(separated.posterior, separated.pitches, truth),
        "precision_recall": curves.precision_recall_figure(points),
    }
    for name, figure in figures.items():
        if dataset.stand_in:
            figure.suptitle("Synthetic stand-in, not the paper's recording")
        save(figure, _figure(name))


def _figure(name: str) -> Path:
    return paths.FIGURES / f"{name}.png"


def _wav(samples: Array) -> bytes:
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, RATE, "PCM_16", format="WAV")
    return buffer.getvalue()


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
