"""A sweep's table and picture. `study.plot` chooses their kind."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from pitchprior.core.console import table
from pitchprior.core.files import read_json, write_text
from pitchprior.experiment.config.schema import Bootstrap, SweepOptions
from pitchprior.experiment.reporting import paper
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.ranking import report_ranking
from pitchprior.experiment.reporting.readings import report_readings
from pitchprior.experiment.reporting.systems import report_systems
from pitchprior.io.writers import write_csv
from pitchprior.plots.curves import precision_recall_figure, sweep_figure
from pitchprior.plots.ranks import ladder_figure
from pitchprior.plots.style import save

FILES = (
    "sweep.csv",
    "sweep.png",
    "table.md",
    "scores.json",
    "reliability.png",
    "ranking.json",
    "readings.json",
)
_COLUMNS = ("f_measure", "precision", "recall", "chords_f_measure", "note_f_measure", "train_s")


def report_sweep(
    outcomes: Sequence[Outcome], options: SweepOptions, resampling: Bootstrap, folder: Path
) -> str:
    """Writes some of FILES to `folder`, and returns the table."""
    for name in FILES:
        (folder / name).unlink(missing_ok=True)
    rows: list[list[object]] = [["job", *outcomes[0].swept, "status", *_COLUMNS]]
    for each in outcomes:
        values = (f"{each.metrics[key]:.2f}" if key in each.metrics else "" for key in _COLUMNS)
        rows.append([each.folder.name, *each.swept.values(), each.status, *values])
    write_csv(folder / "sweep.csv", rows)
    text, done = table(rows), [each for each in outcomes if each.metrics]
    match options.plot if done else None:
        case "systems":
            text = report_systems(done, folder)
        case "ranking":
            text = report_ranking(dict(map(_entrant, done)), resampling, folder)
        case "readings":
            text = report_readings(done, folder)
        case "ladder":
            text = _ladder(done, folder)
        case "precision_recall":
            curves = {each.name: read_json(each.folder / "precision_recall.json") for each in done}
            save(precision_recall_figure(curves), folder / "sweep.png")
        case "f_measure" | "paper":
            save(_lines(done, options.label), folder / "sweep.png")
            text = _beside_paper(done) if options.plot == "paper" else text
    write_text(folder / "table.md", text + "\n")
    return text


def _entrant(job: Outcome) -> tuple[tuple[str, str], Path]:
    """A cell is ranked apart for each value of what else was swept."""
    others = (f"{k}={v}" for k, v in job.swept.items() if k not in ("data", "learner", "model"))
    return (" ".join([job.cell.name, *others]), job.cell.data.name), job.folder


def _beside_paper(done: Sequence[Outcome]) -> str:
    rows = [["Cell", "Published", "Reproduced", "Difference", "All-on"]]
    for each in done:
        found, all_on = each.metrics["f_measure"], each.metrics["all_on_f_measure"]
        given = paper.F_MEASURE.get(each.cell.model.name, {}).get(each.cell.learner.name)
        before, after = (f"{given:.2f}", f"{found - given:+.2f}") if given else ("-", "-")
        rows.append([each.name, before, f"{found:.2f}", after, f"{all_on:.2f}"])
    return table(rows)


def _ladder(done: Sequence[Outcome], folder: Path) -> str:
    steps = [str(each.label or " ".join(each.swept.values()) or each.name) for each in done]
    scores, seconds = ([each.metrics[key] for each in done] for key in ("f_measure", "train_s"))
    save(ladder_figure(steps, scores, seconds), folder / "sweep.png")
    rows = [
        [step, f"{score:.2f}", f"{score - before:+.2f}", f"{time:.1f}"]
        for step, score, before, time in zip(steps, scores, [scores[0], *scores], seconds)
    ]
    return table([["Step", "Frame F", "Effect", "Inference (s)"], *rows])


def _lines(done: Sequence[Outcome], label: str | None) -> Figure:
    keys = sorted(
        done[0].swept, key=lambda key: (key != "study.value", key in ("learner", "model"))
    )
    series: dict[str, dict[str, float]] = defaultdict(dict)
    for each in done:
        line = " ".join(each.swept[key] for key in keys[1:])
        series[line][each.swept[keys[0]] if keys else each.name] = each.metrics["f_measure"]
    return sweep_figure(series, label or (keys[0] if keys else "cell"))
