"""The grid's tables and its picture, for the terminal, the report and MLflow alike."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

from matplotlib.figure import Figure

from pitchprior.experiment.config.paths import OURS, PAPER
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.reporting.cells import Cells, Grids, ScoredCell
from pitchprior.experiment.reporting.tables import Table, as_markdown
from pitchprior.plots.ranks import CellMarks, draws_figure

GRID_HEADER = ["Cell", "Published", "Authors' recipe", "Range of its draws", "Draws", "Our recipe"]
_DETAILS = {
    "precision": "Precision",
    "recall": "Recall",
    "chords_f_measure": "Chords F",
    "note_f_measure": "Note F",
    "all_on_f_measure": "All-on F",
}


def grid_table(grids: Grids) -> Table:
    """A row for each cell of the paper's models: published, reproduced and ours."""
    rows = [GRID_HEADER]
    for name, cell in _of_papers_models(grids).items():
        theirs, ours = grids[PAPER].get(name), grids[OURS].get(name)
        draws = (theirs.draws or [theirs.f_measure]) if theirs else []
        rows.append(grid_row(name, cell.published, draws, ours.figure if ours else "-"))
    note = "Only the paper's own test has published figures. Under its recipe, F is a median."
    return Table(f"Frame F-measure in percent, on {_recordings(grids)}", rows, note)


def grid_row(cell: str, published: float | None, draws: Sequence[float], ours: str) -> list[str]:
    """Under GRID_HEADER. `draws` are those of the authors' recipe."""
    theirs = f"{median(draws):.2f}" if draws else "-"
    published_text = f"{published:.2f}" if published else "-"
    return [cell.upper(), published_text, theirs, *range_and_count(draws), ours]


def range_and_count(draws: Sequence[float]) -> list[str]:
    """Two cells of a table. A single draw has no range."""
    span = f"{min(draws):.2f} to {max(draws):.2f}" if len(draws) > 1 else "-"
    return [span, str(len(draws) or "-")]


def recipe_table(recipe: str, cells: Cells) -> Table:
    """One recipe's frame F, by model and learner."""
    figures = {(cell.model, cell.learner): cell.figure for cell in cells.values()}
    return Table(f"Frame F-measure in percent, recipe {recipe}", by_model_and_learner(figures))


def by_model_and_learner(entries: Mapping[tuple[str, str], str]) -> list[list[str]]:
    """A header, and a row for each model."""
    models = dict.fromkeys(model for model, _ in entries)
    learners = dict.fromkeys(learner for _, learner in entries)
    rows = [[m.upper(), *(entries.get((m, learner), "-") for learner in learners)] for m in models]
    return [["Model", *(name.upper() if len(name) < 4 else name for name in learners)], *rows]


def beyond_table(ours: Cells) -> Table:
    """Our cells of the models that the paper does not have."""
    cells = {name: cell for name, cell in ours.items() if cell.model not in paper.MODELS}
    return Table("Beyond the paper: all pitches at once", recipe_table(OURS, cells).rows)


def separation_table(si_sdr_db: Mapping[str, float]) -> Table:
    """SI-SDR by pitch."""
    rows = [[pitch, f"{value:.1f}"] for pitch, value in si_sdr_db.items()]
    unscored = [["all", "not scored: the recording has no stems, or they could not be had"]]
    return Table("Separation", [["Pitch", "SI-SDR (dB)"], *(rows or unscored)])


def details_table(title: str, cells: Cells, intervals: Mapping[str, Any]) -> Table:
    """Each cell's interval and its other scores."""
    rows = [["Cell", "F", "95 % interval", *_DETAILS.values()]]
    for name, cell in cells.items():
        metrics, (low, high) = cell.record.metrics, intervals[name]
        others = (f"{metrics[key]:.2f}" if key in metrics else "-" for key in _DETAILS)
        rows.append([name.upper(), cell.figure, f"{low:.2f} to {high:.2f}", *others])
    is_drawn = any(cell.draws for cell in cells.values())
    note = "An interval covers time and the draws. The other scores are the median draw's."
    return Table(title, rows, note if is_drawn else "")


def grid_figure(grids: Grids) -> Figure:
    """Every draw of each cell, with its published figure and ours."""
    marks = {}
    for name, cell in (_of_papers_models(grids) or {**grids[OURS], **grids[PAPER]}).items():
        theirs, ours = grids[PAPER].get(name), grids[OURS].get(name)
        marks[name] = CellMarks(
            draws=theirs.draws or [theirs.f_measure] if theirs else [],
            published=cell.published,
            ours=ours.f_measure if ours else None,
            all_on=cell.record.metrics["all_on_f_measure"],
        )
    figure = draws_figure(marks)
    if not any(each.published for each in marks.values()):
        figure.suptitle(f"On {_recordings(grids)}, which is not the paper's test")
    return figure


def as_page(tables: Sequence[Table], dataset: Dataset) -> str:
    """Markdown: the recording's name, and the tables."""
    return f"Recording: {dataset.name}\n\n{as_markdown(tables)}"


def _recordings(grids: Grids) -> str:
    cells = (cell for each in grids.values() for cell in each.values())
    return " and ".join(dict.fromkeys(cell.record.params["recording"] for cell in cells))


def _of_papers_models(grids: Grids) -> dict[str, ScoredCell]:
    every = {**grids[OURS], **grids[PAPER]}
    return {name: cell for name, cell in every.items() if cell.model in paper.MODELS}
