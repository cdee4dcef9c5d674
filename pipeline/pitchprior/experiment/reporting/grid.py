"""Tables and a figure of the paper's grid of models and learners, for every kind of output."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

from matplotlib.figure import Figure

from pitchprior.experiment.config.paths import OURS, PAPER
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.reporting import terms
from pitchprior.experiment.reporting.cells import Cells, Grids, ScoredCell
from pitchprior.experiment.reporting.tables import Table, as_markdown
from pitchprior.plots.ranks import CellMarks, draws_figure

GRID_HEADER = [
    "Method",
    "Published",
    "Authors' settings",
    "Range over runs",
    "Runs",
    "Our settings",
]
SETTINGS = {OURS: "our settings", PAPER: "the authors' settings"}  # by recipe
_GRID_NOTES = (
    f"{terms.FRAME_F} {terms.METHOD}",
    terms.MODELS,
    terms.LEARNERS,
    "Published: Table 1 of arXiv 1705.07104. Only the paper's own test has published figures.",
    f"Authors' settings: our code with their solver and parameters. {terms.RUNS}",
    "Our settings: the same methods with our faster solver, priors and decision rule.",
)
_DETAILS_NOTES = (
    "The 95 % interval is that of frame F, from a bootstrap over time and any repeated runs. "
    "With repeated runs, the columns after it are those of the median run.",
    f"Chords F is frame F without the isolated notes that were learnt from. {terms.NOTE_F}",
    "All-on F is the frame F of calling every labelled pitch active all the time.",
)
_DETAILS = {
    "precision": "Precision",
    "recall": "Recall",
    "chords_f_measure": "Chords F",
    "note_f_measure": "Note F",
    "all_on_f_measure": "All-on F",
}


def grid_table(grids: Grids) -> Table:
    """Tabulate each method's frame F: published, with the authors' settings and with ours."""
    rows = [GRID_HEADER]
    for name, cell in _of_papers_models(grids).items():
        theirs, ours = grids[PAPER].get(name), grids[OURS].get(name)
        draws = theirs.run_scores if theirs else []
        rows.append(grid_row(name, cell.published, draws, ours.figure if ours else "-"))
    return Table(f"Frame F-measure in percent, on {_recordings(grids)}", rows, _GRID_NOTES)


def grid_row(cell: str, published: float | None, draws: Sequence[float], ours: str) -> list[str]:
    """Format a row under GRID_HEADER. `draws` holds each run's F with the authors' settings."""
    draws = [round(score, 4) for score in draws]  # as in grid.json, so that the README agrees
    theirs = f"{median(draws):.2f}" if draws else "-"
    published_text = f"{published:.2f}" if published else "-"
    return [cell.upper(), published_text, theirs, *range_and_count(draws), ours]


def range_and_count(draws: Sequence[float]) -> list[str]:
    """Format the range and the number of runs as two entries. A single run has no range."""
    span = f"{min(draws):.2f} to {max(draws):.2f}" if len(draws) > 1 else "-"
    return [span, str(len(draws) or "-")]


def recipe_table(recipe: str, cells: Cells) -> Table:
    """Tabulate the frame F of one recipe's cells, by model and learner."""
    entries = {(cell.model, cell.learner): cell.figure for cell in cells.values()}
    notes = [terms.FRAME_F, terms.MODELS, terms.LEARNERS, *_all_pitches_note(cells)]
    if any(cell.draws for cell in cells.values()):
        notes.append(terms.RUNS)
    title = f"Frame F-measure in percent, with {SETTINGS.get(recipe, f'recipe={recipe}')}"
    return Table(title, by_model_and_learner(entries), notes)


def by_model_and_learner(entries: Mapping[tuple[str, str], str]) -> list[list[str]]:
    """Lay out `entries` with a header, a row for each model and a column for each learner."""
    models = dict.fromkeys(model for model, _ in entries)
    learners = dict.fromkeys(learner for _, learner in entries)
    rows = [[m.upper(), *(entries.get((m, learner), "-") for learner in learners)] for m in models]
    return [["Model", *(name.upper() if len(name) < 4 else name for name in learners)], *rows]


def beyond_table(ours: Cells) -> Table:
    """Tabulate the models that are not in the paper, with our settings."""
    cells = {name: cell for name, cell in ours.items() if cell.model not in paper.MODELS}
    title = "Beyond the paper: frame F in percent of other models, with our settings"
    return Table(title, recipe_table(OURS, cells).rows, _all_pitches_note(cells))


def separation_table(si_sdr_db: Mapping[str, float]) -> Table:
    """Tabulate the SI-SDR of each separated pitch."""
    rows = [[pitch, f"{value:.1f}"] for pitch, value in si_sdr_db.items()]
    unscored = [["all", "not scored: the recording's true stems are not available"]]
    note = "SI-SDR is the scale-invariant signal-to-distortion ratio against the pitch's true stem."
    return Table("Source separation", [["MIDI pitch", "SI-SDR (dB)"], *(rows or unscored)], [note])


def details_table(recipe: str, cells: Cells, intervals: Mapping[str, Any]) -> Table:
    """Tabulate each method's frame F with its interval, and its other scores."""
    rows = [["Method", "Frame F", "95 % interval", *_DETAILS.values()]]
    for name, cell in cells.items():
        metrics, (low, high) = cell.record.metrics, intervals[name]
        others = (f"{metrics[key]:.2f}" if key in metrics else "-" for key in _DETAILS)
        rows.append([name.upper(), cell.figure, f"{low:.2f} to {high:.2f}", *others])
    return Table(f"All scores in percent, with {SETTINGS[recipe]}", rows, _DETAILS_NOTES)


def grid_figure(grids: Grids) -> Figure:
    """Plot each method's repeated runs, beside its published frame F and ours."""
    marks = {}
    for name, cell in (_of_papers_models(grids) or {**grids[OURS], **grids[PAPER]}).items():
        theirs, ours = grids[PAPER].get(name), grids[OURS].get(name)
        marks[name] = CellMarks(
            draws=theirs.run_scores if theirs else [],
            published=cell.published,
            ours=ours.f_measure if ours else None,
            all_on=cell.record.metrics["all_on_f_measure"],
        )
    figure = draws_figure(marks)
    if not any(each.published for each in marks.values()):
        figure.suptitle(f"On {_recordings(grids)}, which is not the paper's test")
    return figure


def as_page(tables: Sequence[Table], dataset: Dataset) -> str:
    """Format the tables as Markdown, under the recording's name."""
    return f"Recording: {dataset.name}\n\n{as_markdown(tables)}"


def _all_pitches_note(cells: Cells) -> list[str]:
    note = "SIG_ALL and SOF_ALL are SIG and SOF on all the pitches, where the paper uses only two."
    return [note] if any(cell.model in ("sig_all", "sof_all") for cell in cells.values()) else []


def _recordings(grids: Grids) -> str:
    cells = (cell for each in grids.values() for cell in each.values())
    return " and ".join(dict.fromkeys(cell.record.params["recording"] for cell in cells))


def _of_papers_models(grids: Grids) -> dict[str, ScoredCell]:
    every = {**grids[OURS], **grids[PAPER]}
    return {name: cell for name, cell in every.items() if cell.model in paper.MODELS}
