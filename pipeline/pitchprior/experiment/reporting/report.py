"""The report stage: figures, tables and separated audio, and one HTML page that holds them all."""

import base64
import io
from collections.abc import Iterator, Sequence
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
    "grid": "Each method's frame F-measure: as published, in every repeated run with the authors' "
    "settings, and with our settings.",
    "rolls_paper": "The true piano roll, and each method's in its median run with the authors' "
    "settings. Misses and false alarms are marked.",
    "rolls": "The true piano roll, and each method's with our settings. Misses and false alarms "
    "are marked.",
    "note": "The waveform and the spectrum of one isolated note.",
    "kernels": "The spectral density of each learner's kernel, over that note's spectrum.",
    "posterior": "Left: each pitch's activation φ, which is its loudness envelope, with the true "
    "notes shaded. Right: the pitch's separated audio, with a 95 % credible band.",
    "precision_recall": "Frame precision against recall, as a threshold on each pitch's level "
    "varies.",
    "readings": "Every repeated run with the authors' settings on the paper's guitar recording, "
    "and the median of each variant. A variant fills in details that the paper leaves out.",
    "ranking": "Each method's difference from the baseline, with our settings. Kernels are learnt "
    "from one take of nine pitches, and tested on chords mixed from another take.",
    "ranking_as_learnt": "The same comparison with the kernels as learnt, without our widening of "
    "their spectral peaks and evening of their weights.",
}


def write_report(recipes: Sequence[str], root: Path) -> None:
    """Write report.html and grid.md, and also each figure, table and source as its own file."""
    dataset, grids = Dataset.load(paths.DATASET), read_grids(recipes)
    (separated,) = load_outputs(paths.SEPARATED)
    assert isinstance(separated, Inference)
    figures, tables = _figures(dataset, separated, grids), _tables(grids)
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
        figures=[_save_figure(name, figure) for name, figure in figures.items()],
        sounds={name: _base64(_wav(gain * samples)) for name, samples in sounds.items()},
    )
    write_text(paths.PAGE, page)
    details = as_markdown(tables.values())
    text = grid.as_page(headline, dataset), DETAILS, f"{origin}\n", details
    write_text(paths.SUMMARY, "\n".join(text))


def _tables(grids: Grids) -> dict[str, Table]:
    """Make every table except the main grid, keyed by its file name without a suffix."""
    ours = read_json(paths.STATISTICS)
    theirs, title = ours["reproduced"], "The paper's claims, with"
    return {
        "claims_paper": claims_table(f"{title} {grid.SETTINGS[paths.PAPER]}", theirs["claims"]),
        "claims": claims_table(f"{title} {grid.SETTINGS[paths.OURS]}", ours["claims"]),
        "beyond_paper": grid.beyond_table(grids[paths.OURS]),
        "separation": grid.separation_table(read_json(paths.SEPARATION)["si_sdr_db"]),
        "cells_paper": grid.details_table(paths.PAPER, grids[paths.PAPER], theirs["intervals"]),
        "cells": grid.details_table(paths.OURS, grids[paths.OURS], ours["intervals"]),
    }


def _origin(root: Path) -> str:
    """Return a sentence that identifies the code by its git commit or its checksum."""
    tags, changes = describe_code(root)
    if commit := tags.get(COMMIT):
        return f"Computed at commit {commit}{', with uncommitted changes' if changes else ''}."
    library = tags["library_sha256"][:12]
    return f"Computed outside git, by pitchprior {tags['version']} with the checksum {library}."


def _slow_results() -> Iterator[dict[str, object]]:
    """Yield the sections for `make readings` and `make ranking`, whose metrics a clone holds."""
    if (paths.READINGS / readings.FILE).exists():
        exhibit = readings.readings_exhibit(paths.READINGS)
        yield _section("Repeated runs, and variants of the paper", exhibit, paths.READINGS)
    if (file := paths.RANKING / ranking.FILE).exists():
        exhibit = ranking.ranking_exhibit(read_json(file))
        yield _section("Ranking the methods on a harder test of chords", exhibit, paths.RANKING)


def _section(title: str, exhibit: Exhibit, folder: Path) -> dict[str, object]:
    pictures = [
        _save_figure(folder.name if stem == "sweep" else f"{folder.name}_{stem}", figure)
        for stem, figure in exhibit.figures.items()
    ]
    write_text(paths.TABLES / f"{folder.name}.tex", as_latex(exhibit.tables))
    return {
        "title": title,
        "command": f"make {folder.name}",
        "is_computed_here": exhibit.is_written_in(folder),
        "pictures": pictures,
        "tables": exhibit.tables,
    }


def _figures(dataset: Dataset, separated: Inference, grids: Grids) -> dict[str, Figure]:
    """Draw the grid's figures, keyed by name in the order of the page."""
    (recording,), (truth,) = dataset.recordings, Truth.load(paths.TRUTH).notes
    ours, (pitch, samples) = grids[paths.OURS], next(iter(dataset.isolated.items()))
    figures = {"grid": grid.grid_figure(grids)}
    for name, cells in (("rolls_paper", grids[paths.PAPER]), ("rolls", ours)):
        found = {}
        for key, cell in cells.items():
            notes = read_notes(cell.folder / "notes.csv")
            found[key] = rolls_of(recording, truth, notes, cell.record.params["test"])
        if found:
            learners = {cell.learner for cell in cells.values()}
            figures[name] = rolls.grid_figure(found, truth, len(learners))
    kernels = {
        cell.learner.upper(): Instrument.load(cell.folder / "kernels.json").kernels[pitch]
        for cell in ours.values()
    }
    figures["note"] = spectra.note_figure(samples, RATE, pitch)
    figures["kernels"] = spectra.kernels_figure(samples, RATE, pitch, kernels)
    figures["posterior"] = curves.posterior_figure(separated.posterior, separated.pitches, truth)
    if ours:
        points = {name: cell.precision_recall for name, cell in ours.items()}
        figures["precision_recall"] = curves.precision_recall_figure(points)
    return figures


def _save_figure(name: str, figure: Figure) -> tuple[str, str]:
    """Save a figure as PNG and PDF. Return its caption, and the PNG in base 64 for the page."""
    png = paths.FIGURES / f"{name}.png"
    save(figure, png, png.with_suffix(".pdf"))
    return _CAPTIONS[name], _base64(png.read_bytes())


def _wav(samples: Array) -> bytes:
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, RATE, "PCM_16", format="WAV")
    return buffer.getvalue()


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
