"""How far each reproduced cell can be trusted: `experiment=readings`."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pitchprior.core.console import table
from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.config.paths import PAPER
from pitchprior.experiment.reporting import paper
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.plots.ranks import readings_figure
from pitchprior.plots.style import save

_ROUNDING = "readings/rounding"  # how the names of the recipes that only perturb begin


def report_readings(done: Sequence[Outcome], folder: Path) -> str:
    """Each cell's spread under rounding, and its range over the readings of the paper."""
    by_cell: dict[str, list[Outcome]] = defaultdict(list)
    for each in done:
        by_cell[each.cell.name].append(each)
    order = [f"{model}-{learner}" for model in paper.MODELS for learner in paper.LEARNERS]
    cells = {
        name: _figures(by_cell[name])
        for name in dict.fromkeys([*order, *by_cell])
        if by_cell.get(name)
    }
    write_json(folder / "readings.json", cells)
    save(readings_figure(cells), folder / "sweep.png")

    ranges = [["Cell", "Published", "Default", "Under rounding", "Over the readings", "Within"]]
    for name, cell in cells.items():
        spans = (" to ".join(map(_number, cell[key])) or "-" for key in ("rounding", "range"))
        within = {True: "yes", False: "no", None: "-"}[cell["published_within"]]
        ranges.append([name, _number(cell["published"]), _number(cell["default"]), *spans, within])
    readings = [["Frame F (at the test's best threshold)", *cells]]
    for label in dict.fromkeys(label for cell in cells.values() for label in cell["readings"]):
        found = (cell["readings"].get(label) for cell in cells.values())
        pairs = (f"{f['f_measure']:.1f} ({f['at_best_threshold']:.1f})" if f else "" for f in found)
        readings.append([label, *pairs])
    return f"{table(ranges)}\n\n{table(readings)}"


def _figures(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """The paper gives no threshold. So the best one for the test is a reading too, of each."""
    rounding, readings, default = [], {}, None
    for each in outcomes:
        score, recipe = each.metrics["f_measure"], each.cell.recipe
        if recipe == PAPER:
            default = score
        if recipe == PAPER or recipe.startswith(_ROUNDING):
            rounding.append(score)
        if not recipe.startswith(_ROUNDING):
            curve = read_json(each.folder / "precision_recall.json")
            best = max([score, *(point["f_measure"] for point in curve)])
            readings[str(each.label or recipe)] = {"f_measure": score, "at_best_threshold": best}
    scores = [*rounding, *(value for each in readings.values() for value in each.values())]
    published = next(
        (o.metrics.get("published_f_measure") for o in outcomes if o.cell.recipe == PAPER), None
    )
    return {
        "published": published,
        "default": default,
        "rounding": [min(rounding), max(rounding)] if rounding else [],
        "range": [min(scores), max(scores)],
        "published_within": min(scores) <= published <= max(scores) if published else None,
        "readings": readings,
    }


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"
