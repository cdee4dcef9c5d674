"""The figures, and one HTML page that holds them with the tables and the audio."""

import base64
import io
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path

import jinja2
import numpy as np
import soundfile

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.files import read_json, write_text
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation.score import rolls_of
from pitchprior.experiment.models.outputs import Inference, load_outputs
from pitchprior.experiment.reporting import grid, ranking, readings
from pitchprior.experiment.reporting.cells import Grids, read_grids
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.summary import DETAILS
from pitchprior.experiment.reporting.tables import Table, as_latex, as_markdown
from pitchprior.experiment.reporting.verdicts import claims_table
from pitchprior.experiment.tracking.provenance import COMMIT, describe_code
from pitchprior.io.labels import read_notes
from pitchprior.io.writers import write_wav
from pitchprior.plots import curves, rolls, spectra
from pitchprior.plots.style import save

_CAPTIONS = {
    "grid": "Each cell's F-measure: published, in every draw of the authors' recipe, and ours. "
    "The draws differ only by rounding, which that recipe magnifies.",
    "rolls_paper": "The truth, and the piano roll of each cell's median draw under the authors' "
    "recipe, with misses and false alarms marked.",
    "rolls": "The same under our recipe.",
    "note": "An isolated note: its waveform and its spectrum.",
    "kernels": "Each learner's spectral density over the note's spectrum.",
    "posterior": "Each pitch's activation, and its separated source with a 95 % credible band.",
    "precision_recall": "Precision against recall, as a plain threshold on the level moves.",
    "readings": "Every draw of the authors' recipe on the paper's guitar, and the other readings.",
    "ranking": "Kernels from one take of nine pitches, and chords from another, under our recipe.",
    "ranking_as_learnt": "The same with the kernels as they were learnt.",
}


def write_report(recipes: Sequence[str], root: Path) -> None:
    """From the files of the compare stage: the figures, tables and sources, and the two pages."""
    dataset, grids = Dataset.load(paths.DATASET), read_grids(recipes)
    (separated,) = load_outputs(paths.SEPARATED)
    assert isinstance(separated, Inference)
    drawn, tables = _draw_figures(dataset, separated, grids), _tables(grids)
    scores, origin = grid.grid_table(grids), _origin(root)
    write_text(paths.GRID_TEX, as_latex([scores]))
    for name, table in tables.items():
        if table:
            write_text(paths.TABLES / f"{name}.tex", as_latex([table]))
    headline = [scores, tables.pop("claims_paper" if grids[paths.PAPER] else "claims")]
    sounds = {"Mixture": dataset.recordings[0].samples} | {
        f"{pitch_name(pitch)} ({pitch})": samples for pitch, samples in separated.sources().items()
    }
    for pitch, samples in separated.sources().items():
        write_wav(paths.SOURCES / f"{pitch}.wav", samples, RATE)
    gain = 0.9 / max(np.abs(samples).max() for samples in sounds.values())
    source = files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    page = jinja2.Template(source, autoescape=True).render(
        recording=dataset,
        origin=origin,
        headline=headline,
        details=tables.values(),
        slow_results=[*_slow_results()],
        figures=[(_CAPTIONS[name], _base64(_figure(name).read_bytes())) for name in drawn],
        sounds={name: _base64(_wav(gain * samples)) for name, samples in sounds.items()},
    )
    write_text(paths.PAGE, page)
    details = as_markdown(tables.values())
    text = grid.as_page(headline, dataset), DETAILS, f"{origin}\n", details
    write_text(paths.SUMMARY, "\n".join(text))


def _tables(grids: Grids) -> dict[str, Table]:
    """All but the grid, by the stems of their files."""
    ours = read_json(paths.STATISTICS)
    theirs = ours["reproduced"]
    return {
        "claims_paper": claims_table("The paper's claims, under its recipe", theirs["claims"]),
        "claims": claims_table("The paper's claims, under our recipe", ours["claims"]),
        "beyond_paper": grid.beyond_table(grids[paths.OURS]),
        "separation": grid.separation_table(read_json(paths.SEPARATION)["si_sdr_db"]),
        "cells_paper": grid.details_table(
            "Every cell, under the authors' recipe", grids[paths.PAPER], theirs["intervals"]
        ),
        "cells": grid.details_table(
            "Every cell, under our recipe", grids[paths.OURS], ours["intervals"]
        ),
    }


def _origin(root: Path) -> str:
    """A sentence that names the code."""
    tags, changes = describe_code(root)
    if commit := tags.get(COMMIT):
        return f"Computed at commit {commit}{', with uncommitted changes' if changes else ''}."
    library = tags["library_sha256"][:12]
    return f"Computed outside git, by pitchprior {tags['version']} with the checksum {library}."


def _slow_results() -> Iterator[dict[str, object]]:
    """Those of `make readings` and `make ranking`, from their metrics, which git holds."""
    if (paths.READINGS / readings.FILE).exists():
        exhibit = readings.readings_exhibit(paths.READINGS)
        yield _section("Many draws, and other readings of the paper", exhibit, paths.READINGS)
    if (file := paths.RANKING / ranking.FILE).exists():
        exhibit = ranking.ranking_exhibit(read_json(file))
        yield _section("The chord test, which can rank the methods", exhibit, paths.RANKING)


def _section(title: str, exhibit: Exhibit, folder: Path) -> dict[str, object]:
    pictures = []
    for stem, figure in exhibit.figures.items():
        target = _figure(folder.name if stem == "sweep" else f"{folder.name}_{stem}")
        save(figure, target, target.with_suffix(".pdf"))
        pictures.append((_CAPTIONS[target.stem], _base64(target.read_bytes())))
    write_text(paths.TABLES / f"{folder.name}.tex", as_latex(exhibit.tables))
    return {
        "title": title,
        "command": f"make {folder.name}",
        "is_computed_here": exhibit.is_written_in(folder),
        "pictures": pictures,
        "tables": exhibit.tables,
    }


def _draw_figures(dataset: Dataset, separated: Inference, grids: Grids) -> list[str]:
    """Returns their names, in the order of the page."""
    (recording,), (truth,) = dataset.recordings, Truth.load(paths.TRUTH).notes
    ours, (pitch, samples) = grids[paths.OURS], next(iter(dataset.isolated.items()))
    figures = {"grid": grid.grid_figure(grids)}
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
        save(figure, _figure(name), _figure(name).with_suffix(".pdf"))
    return list(figures)


def _figure(name: str) -> Path:
    return paths.FIGURES / f"{name}.png"


def _wav(samples: Array) -> bytes:
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, RATE, "PCM_16", format="WAV")
    return buffer.getvalue()


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
