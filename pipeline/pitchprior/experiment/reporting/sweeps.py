"""A sweep's table and picture. `study.plot` chooses their kind."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from pitchprior.core.console import table
from pitchprior.core.files import read_json, write_json, write_text
from pitchprior.experiment.config.specs import Cell, Generic, SpectralModel
from pitchprior.io.writers import write_csv
from pitchprior.plots.curves import precision_recall_figure, reliability_figure, sweep_figure
from pitchprior.plots.style import save
from pitchprior.spectral.settings import SpectralSettings

FAILED, LEFT_OUT = "FAILED", "left out"
_COLUMNS = ("f_measure", "precision", "recall", "chords_f_measure", "note_f_measure", "train_s")


@dataclass(frozen=True)
class Outcome:
    """Of one job."""

    name: str
    cell: Cell
    swept: dict[str, str]
    label: object  # its `study.value`
    status: str
    metrics: dict[str, float]  # empty unless it succeeded
    folder: Path


def report_sweep(
    outcomes: Sequence[Outcome], kind: str, label: str | None, folder: Path
) -> tuple[str, list[str]]:
    """Returns the text for the terminal, and the names of the files written to `folder`."""
    rows: list[list[object]] = [["job", *outcomes[0].swept, "status", *_COLUMNS]]
    for number, each in enumerate(outcomes):
        values = (f"{each.metrics[key]:.2f}" if key in each.metrics else "" for key in _COLUMNS)
        rows.append([number, *each.swept.values(), each.status, *values])
    write_csv(folder / "sweep.csv", rows)
    if not (done := [each for each in outcomes if each.metrics]):
        return table(rows), ["sweep.csv"]
    if kind == "systems":
        return _systems(done, folder), ["sweep.csv", "table.md", "scores.json", "reliability.png"]
    save(_curves(done) if kind == "precision_recall" else _lines(done, label), folder / "sweep.png")
    return table(rows), ["sweep.csv", "sweep.png"]


def _systems(done: Sequence[Outcome], folder: Path) -> str:
    """A row for each system, and a column for each data set."""
    scores: dict[str, dict[str, dict[str, float]]] = defaultdict(dict)
    confidences: dict[str, list[tuple[float, bool]]] = defaultdict(list)
    labels = {}
    for each in done:
        others = (f"{key}={value}" for key, value in each.swept.items() if key != "data")
        system = " ".join(others).replace("system=", "") or each.cell.name
        labels[system], data = each.label or system, each.cell.data.name
        frames = {f"frame_{key}": each.metrics[key] for key in ("precision", "recall", "f_measure")}
        scores[system][data] = each.metrics | frames
        if each.cell.model == SpectralModel("spectral", SpectralSettings()):
            curve = "generic, all sets" if isinstance(each.cell.learner, Generic) else data
            for recording in read_json(each.folder / "recordings.json").values():
                confidences[curve] += recording["outcomes"]

    def entry(found: dict[str, float] | None) -> str:
        return f"{found['note_f_measure']:.1f} / {found['f_measure']:.1f}" if found else "-"

    sets = list(dict.fromkeys(each.cell.data.name for each in done))
    rows = [
        [labels[name], *(entry(row.get(data)) for data in sets)] for name, row in scores.items()
    ]
    text = table([["Note F / frame F", *sets], *rows])
    write_text(folder / "table.md", text + "\n")
    write_json(folder / "scores.json", scores)
    save(reliability_figure(confidences), folder / "reliability.png")
    return text


def _curves(done: Sequence[Outcome]) -> Figure:
    points = {each.name: read_json(each.folder / "precision_recall.json") for each in done}
    return precision_recall_figure(
        {name: [(p["recall"], p["precision"]) for p in curve] for name, curve in points.items()}
    )


def _lines(done: Sequence[Outcome], label: str | None) -> Figure:
    keys = sorted(
        done[0].swept, key=lambda key: (key != "study.value", key in ("learner", "model"))
    )
    series: dict[str, dict[str, float]] = defaultdict(dict)
    for each in done:
        line = " ".join(each.swept[key] for key in keys[1:])
        series[line][each.swept[keys[0]] if keys else each.name] = each.metrics["f_measure"]
    return sweep_figure(series, label or (keys[0] if keys else "cell"))
