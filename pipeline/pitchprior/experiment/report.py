"""The figures, and one HTML page that holds them with the tables and the audio."""

import base64
import csv
import io
from importlib.resources import files
from itertools import groupby
from pathlib import Path

import jinja2
import numpy as np
import soundfile

from pitchprior.core.arrays import Array
from pitchprior.core.files import write_text
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import pitch_name
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.evaluate import rolls_of
from pitchprior.experiment.recording import STAND_IN_NOTICE, Recording, Truth
from pitchprior.experiment.tables import as_text, report_tables
from pitchprior.experiment.train import Trained
from pitchprior.io.audio import RATE
from pitchprior.io.labels import read_notes
from pitchprior.io.writers import read_wav
from pitchprior.plots import curves, rolls, spectra
from pitchprior.plots.style import save

_CAPTIONS = {
    "rolls": "The truth and every cell's piano roll, with misses and false alarms marked.",
    "note": "An isolated note: its waveform and its spectrum.",
    "kernels": "Each learner's spectral density over the note's spectrum.",
    "posterior": "Each pitch's activation with its 95 % credible band, and its separated source.",
    "precision_recall": "Precision against recall, as a plain threshold on the level moves.",
}


def write_report(config: Config) -> str:
    """Returns the tables as text."""
    recording = Recording.load(paths.RECORDING)
    _draw_figures(recording, config)
    tables = report_tables(config)
    sounds = {"Mixture": recording.samples} | {
        f"{pitch_name(note.pitch)} ({note.pitch})": read_wav(paths.SOURCES / f"{note.pitch}.wav")
        for note in recording.isolated
    }
    gain = 0.9 / max(np.abs(samples).max() for samples in sounds.values())
    source = files("pitchprior.experiment").joinpath("report.html.jinja").read_text("utf-8")
    page = jinja2.Template(source, autoescape=True).render(
        recording=recording,
        notice=STAND_IN_NOTICE if recording.stand_in else None,
        tables=tables,
        figures=[(text, _base64(_figure(name).read_bytes())) for name, text in _CAPTIONS.items()],
        sounds={name: _base64(_wav(gain * samples)) for name, samples in sounds.items()},
    )
    write_text(paths.REPORTS / "report.html", page)
    text = as_text(tables, recording.name, recording.stand_in)
    write_text(paths.SUMMARY, text)
    return text


def _draw_figures(recording: Recording, config: Config) -> None:
    truth, note = Truth.load(paths.TRUTH), recording.isolated[0]
    samples = recording.cut(note)
    kernels = {
        name.upper(): Instrument.load(paths.kernels(name)).kernels[note.pitch]
        for name in config.learners
    }
    cells = {
        cell.cell: rolls_of(read_notes(paths.notes(cell.cell)), recording, truth, cell)
        for cell in config.cells()
    }
    separated = Trained.load(paths.SEPARATED)
    with (paths.PLOTS / "precision_recall.csv").open(encoding="utf-8") as file:
        points = {
            cell: [(float(row["recall"]), float(row["precision"])) for row in rows]
            for cell, rows in groupby(csv.DictReader(file), lambda row: row["cell"])
        }
    figures = {
        "note": spectra.note_figure(samples, RATE, note.pitch),
        "kernels": spectra.kernels_figure(samples, RATE, note.pitch, kernels),
        "rolls": rolls.grid_figure(cells, truth.notes, len(config.learners)),
        "posterior": curves.posterior_figure(separated.posterior, separated.pitches, RATE),
        "precision_recall": curves.precision_recall_figure(points),
    }
    for name, figure in figures.items():
        if recording.stand_in:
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
