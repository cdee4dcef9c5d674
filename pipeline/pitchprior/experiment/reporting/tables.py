"""The report's tables, shared by the terminal, the Markdown file, the HTML page and MLflow."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pitchprior.core.console import table
from pitchprior.experiment.config.paths import OURS, PAPER
from pitchprior.experiment.data.dataset import STAND_IN_NOTICE, Dataset
from pitchprior.experiment.reporting import paper
from pitchprior.experiment.reporting.cells import Cells, Grids, ScoredCell

_DETAILS = {
    "precision": "Precision",
    "recall": "Recall",
    "chords_f_measure": "Chords F",
    "note_f_measure": "Note F",
    "all_on_f_measure": "All-on F",
}
_RECIPES = {PAPER: "the authors'", OURS: "ours"}


@dataclass(frozen=True)
class Table:
    """Cells of text under a title."""

    title: str
    rows: list[list[str]]  # the first is the header


def grid_table(grids: Grids) -> Table:
    """The paper's models: published, reproduced and ours."""

    def entry(model: str, learner: str) -> str:
        published = paper.F_MEASURE[model].get(learner)
        found = (_f_measure(grids[recipe], model, learner) for recipe in (PAPER, OURS))
        return " / ".join([f"{published:.2f}" if published else "-", *found])

    cells = [*grids[OURS].values(), *grids[PAPER].values()]
    return Table(
        "Frame F-measure in percent: published, on the paper's guitar / "
        "reproduced with the authors' recipe / ours",
        _grid([cell for cell in cells if cell.model in paper.MODELS], entry),
    )


def recipe_table(recipe: str, cells: Cells) -> Table:
    """One recipe's frame F, by model and learner."""
    rows = _grid(cells.values(), lambda model, learner: _f_measure(cells, model, learner))
    return Table(f"Frame F-measure in percent, recipe {recipe}", rows)


def beyond_table(ours: Cells) -> Table:
    """Our cells of the models that the paper does not have."""
    cells = {name: cell for name, cell in ours.items() if cell.model not in paper.MODELS}
    return Table("Beyond the paper: all pitches at once", recipe_table(OURS, cells).rows)


def claims_table(statistics: Mapping[str, Any]) -> Table:
    """The verdicts on the paper's claims, from what statistics.json holds."""
    rows = [["Claim", "Statistic", "Recipe", "Verdict", "Value", "95 % interval"]]
    for recipe, judged in _by_recipe(statistics).items():
        for each in judged["claims"]:
            figures = f"{each['estimate']:.2f}", _interval(each["interval"])
            rows.append(
                [each["claim"], each["statistic"], _RECIPES[recipe], each["verdict"], *figures]
            )
    return Table("The paper's claims", rows)


def separation_table(si_sdr_db: Mapping[str, float]) -> Table:
    """SI-SDR by pitch."""
    rows = [[pitch, f"{value:.1f}"] for pitch, value in si_sdr_db.items()]
    unscored = [["all", "not scored: the recording has no stems, or they could not be had"]]
    return Table("Separation", [["Pitch", "SI-SDR (dB)"], *(rows or unscored)])


def details_table(grids: Grids, statistics: Mapping[str, Any]) -> Table:
    """Every cell's interval and its other scores."""
    rows = [["Cell", "Recipe", "F", "95 % interval", *_DETAILS.values()]]
    for recipe, judged in _by_recipe(statistics).items():
        for name, cell in grids[recipe].items():
            metrics, interval = cell.record.metrics, _interval(judged["intervals"][name])
            others = (f"{metrics[key]:.2f}" if key in metrics else "-" for key in _DETAILS)
            rows.append([name, _RECIPES[recipe], f"{cell.f_measure:.2f}", interval, *others])
    return Table("Every cell", rows)


def as_text(tables: Sequence[Table], dataset: Dataset, lead: Sequence[str] = ()) -> str:
    """Markdown, with the sentences of `lead` first. A table with no rows is left out."""
    parts = [f"Recording: {dataset.name}", *[STAND_IN_NOTICE] * dataset.stand_in]
    parts += ["\n".join(lead)] * bool(lead)
    parts += [f"{each.title}\n\n{table(each.rows)}" for each in tables if len(each.rows) > 1]
    return "\n\n".join(parts) + "\n"


def _grid(cells: Iterable[ScoredCell], entry: Callable[[str, str], str]) -> list[list[str]]:
    cells = list(cells)
    models, learners = (
        dict.fromkeys(c.model for c in cells),
        dict.fromkeys(c.learner for c in cells),
    )
    rows = [[model.upper(), *(entry(model, learner) for learner in learners)] for model in models]
    return [["Model", *map(str.upper, learners)], *rows]


def _f_measure(cells: Cells, model: str, learner: str) -> str:
    cell = cells.get(f"{model}-{learner}")
    return f"{cell.f_measure:.2f}" if cell else "-"


def _by_recipe(statistics: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    return {PAPER: statistics["reproduced"], OURS: statistics}


def _interval(bounds: list[float]) -> str:
    return f"{bounds[0]:.2f} to {bounds[1]:.2f}"
