"""The figures, and one HTML page that holds them with the tables and the audio."""

import base64
import io
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import jinja2
import numpy as np
import soundfile
from matplotlib.figure import Figure

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.files import read_json, write_text
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import STAND_IN_NOTICE, Dataset, Truth
from pitchprior.experiment.reporting import paper, tables
from pitchprior.experiment.reporting.cells import Grids, read_grids
from pitchprior.experiment.reporting.findings import findings
from pitchprior.experiment.reporting.ranking import ranking_tables
from pitchprior.experiment.reporting.summary import DETAILS
from pitchprior.experiment.steps.infer import Inference
from pitchprior.experiment.steps.outputs import load_outputs
from pitchprior.experiment.steps.score import rolls_of
from pitchprior.io.labels import read_notes
from pitchprior.io.writers import write_wav
from pitchprior.plots import curves, ranks, rolls, spectra
from pitchprior.plots.style import save

_CAPTIONS = {
    "grid": "Each cell's F-measure: published, reproduced with the authors' recipe, and ours. "
    "That recipe magnifies rounding, so a cell may meet its published figure by chance: "
    "experiment=readings gives each one's spread.",
    "rolls_paper": "The truth and every cell's piano roll under the authors' recipe, with misses "
    "and false alarms marked.",
    "rolls": "The same under our recipe.",
    "note": "An isolated note: its waveform and its spectrum.",
    "kernels": "Each learner's spectral density over the note's spectrum.",
    "posterior": "Each pitch's activation with its 95 % credible band, and its separated source.",
    "precision_recall": "Precision against recall, as a plain threshold on the level moves.",
}


def write_report(recipes: Sequence[str]) -> None:
    """From the files of the compare stage: the figures, the sources, grid.md and report.html."""
    dataset, grids = Dataset.load(paths.DATASET), read_grids(recipes)
    (separated,), statistics = load_outputs(paths.SEPARATED), read_json(paths.STATISTICS)
    assert isinstance(separated, Inference)
    drawn = _draw_figures(dataset, separated, grids)
    lead = findings(grids, statistics)
    headline = [tables.claims_table(statistics), tables.grid_table(grids)]
    details = [
        tables.beyond_table(grids[paths.OURS]),
        tables.separation_table(read_json(paths.SEPARATION)["si_sdr_db"]),
        tables.details_table(grids, statistics),
    ]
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
        findings=lead,
        headline=headline[::-1],
        details=details,
        ranking=_ranking(),
        figures=[(_CAPTIONS[name], _base64(_figure(name).read_bytes())) for name in drawn],
        sounds={name: _base64(_wav(gain * samples)) for name, samples in sounds.items()},
    )
    write_text(paths.PAGE, page)
    text = tables.as_text(headline, dataset, lead), DETAILS, tables.as_text(details, dataset)
    write_text(paths.SUMMARY, "\n".join(text))


def _ranking() -> dict[str, object] | None:
    """The chord test's picture and tables, if `make ranking` has made them here."""
    if not (picture := paths.RANKING / "sweep.png").exists():
        return None
    results = read_json(paths.RANKING / "ranking.json")
    return {"png": _base64(picture.read_bytes()), "tables": ranking_tables(results)}


def _draw_figures(dataset: Dataset, separated: Inference, grids: Grids) -> list[str]:
    """Returns their names, in the order of the page."""
    (recording,), (truth,) = dataset.recordings, Truth.load(paths.TRUTH).notes
    ours, (pitch, samples) = grids[paths.OURS], next(iter(dataset.isolated.items()))
    figures = {"grid": _grid_figure(grids)}
    for name, cells in (("rolls_paper", grids[paths.PAPER]), ("rolls", ours)):
        found = {
            key: rolls_of(
                recording, truth, read_notes(c.folder / "notes.csv"), c.record.params["test"]
            )
            for key, c in cells.items()
        }
        if found:
            figures[name] = rolls.grid_figure(
                found, truth, len({c.learner for c in cells.values()})
            )
    kernels = {
        cell.learner.upper(): Instrument.load(cell.folder / "kernels.json").kernels[pitch]
        for cell in ours.values()
    }
    figures["note"] = spectra.note_figure(samples, RATE, pitch)
    figures["kernels"] = spectra.kernels_figure(samples, RATE, pitch, kernels)
    figures["posterior"] = curves.posterior_figure(separated.posterior, separated.pitches, truth)
    if ours:
        points = {name: read_json(c.folder / "precision_recall.json") for name, c in ours.items()}
        figures["precision_recall"] = curves.precision_recall_figure(points)
    for name, figure in figures.items():
        if dataset.stand_in:
            figure.suptitle("Synthetic stand-in, not the paper's recording")
        save(figure, _figure(name))
    return list(figures)


def _grid_figure(grids: Grids) -> Figure:
    every = {**grids[paths.OURS], **grids[paths.PAPER]}
    cells = {name: cell for name, cell in every.items() if cell.model in paper.MODELS} or every
    metrics = {name: cell.record.metrics for name, cell in cells.items()}
    series = {
        "Published": {
            n: m["published_f_measure"] for n, m in metrics.items() if "published_f_measure" in m
        },
        "The authors' recipe": {name: cell.f_measure for name, cell in grids[paths.PAPER].items()},
        "Our recipe": {n: cell.f_measure for n, cell in grids[paths.OURS].items() if n in cells},
    }
    return ranks.recipes_figure(series, {n: m["all_on_f_measure"] for n, m in metrics.items()})


def _figure(name: str) -> Path:
    return paths.FIGURES / f"{name}.png"


def _wav(samples: Array) -> bytes:
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, RATE, "PCM_16", format="WAV")
    return buffer.getvalue()


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
