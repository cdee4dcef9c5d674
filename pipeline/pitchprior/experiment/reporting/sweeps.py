"""A sweep's tables and pictures. `study.plot` chooses their kind."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.config.paths import OURS, PAPER
from pitchprior.experiment.config.sections import Bootstrap, SweepOptions
from pitchprior.experiment.reporting import exhibit, ranking, readings
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.grid import grid_figure, grid_table, range_and_count
from pitchprior.experiment.reporting.jobs import jobs_csv, jobs_table, placings
from pitchprior.experiment.reporting.outcome import Outcome, job_name
from pitchprior.experiment.reporting.systems import report_systems
from pitchprior.experiment.reporting.tables import Table
from pitchprior.io.writers import write_csv
from pitchprior.plots.curves import precision_recall_figure, sweep_figure
from pitchprior.plots.ranks import ladder_figure

FILES = (
    *("sweep.csv", "sweep.png", "sweep.pdf", exhibit.TEXT, exhibit.LATEX),
    *("scores.json", "reliability.png", "reliability.pdf"),
    *(ranking.FILE, readings.FILE, readings.CLAIMS_FILE),
)


def report_sweep(
    outcomes: Sequence[Outcome], options: SweepOptions, resampling: Bootstrap, folder: Path
) -> str:
    """Writes some of FILES to `folder`, and returns the tables."""
    done = [each for each in outcomes if each.metrics]
    placed = placings(done, resampling)
    write_csv(folder / "sweep.csv", jobs_csv(outcomes, placed))
    jobs = jobs_table(outcomes, placed)
    match options.plot if done else None:
        case "systems":
            shown = report_systems(done, folder)
        case "ranking":
            entrants = {
                (job_name(job.cell, job.swept, without="data"), job.data): job.scored
                for job in done
            }
            ranked = ranking.rank(entrants, resampling)
            write_json(folder / ranking.FILE, ranked)
            shown = ranking.ranking_exhibit(ranked)
        case "readings":
            readings.write_readings([each.scored for each in done], resampling, folder)
            shown = readings.readings_exhibit(folder)
        case "ladder":
            shown = _ladder(done)
        case "paper":
            grids = {OURS: {}, PAPER: {job.name: job.scored for job in done}}
            shown = Exhibit([grid_table(grids)], {"sweep": grid_figure(grids)})
        case "precision_recall":
            curves = {each.name: read_json(each.folder / "precision_recall.json") for each in done}
            shown = Exhibit([jobs], {"sweep": precision_recall_figure(curves)})
        case "f_measure":
            shown = Exhibit([jobs], {"sweep": _lines(done, options.label)})
        case _:
            shown = Exhibit([jobs])
    if len(done) < len(outcomes) and jobs not in shown.tables:  # no other table shows those
        missing = [each for each in outcomes if not each.metrics]
        rows = [["job", "name", "status"], *([e.number, e.name, e.status] for e in missing)]
        shown = Exhibit([*shown.tables, Table("Jobs with no results", rows)], shown.figures)
    return shown.write(folder)


def _ladder(done: Sequence[Outcome]) -> Exhibit:
    steps = [str(each.label or " ".join(each.swept.values()) or each.name) for each in done]
    cells, seconds = [each.scored for each in done], [each.metrics["train_s"] for each in done]
    rows = [["Step", "Frame F", "Range", "Draws", "Change", "One inference (s)"]]
    for step, cell, before, time in zip(steps, cells, [cells[0], *cells], seconds):
        change = f"{cell.f_measure - before.f_measure:+z.2f}"
        figures = f"{cell.f_measure:.2f}", *range_and_count(cell.draws)
        rows.append([step, *figures, change, f"{time:.1f}"])
    tested = (f"{job.cell.name} on {job.data} ({job.scored.test})" for job in done)
    scores = [cell.draws or [cell.f_measure] for cell in cells]
    table = Table(f"Step by step: {', '.join(dict.fromkeys(tested))}", rows)
    return Exhibit([table], {"sweep": ladder_figure(steps, scores, seconds)})


def _lines(done: Sequence[Outcome], label: str | None) -> Figure:
    """The first swept key runs along the axis, and the others name the lines."""
    keys = sorted(
        done[0].swept, key=lambda key: (key != "study.value", key in ("learner", "model"))
    )
    tests_differ = len({job.scored.test for job in done}) > 1
    series: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for job in done:
        values = dict(job.swept)
        if tests_differ and "model" in values:
            values["model"] += f" ({job.scored.record.params['pitches']} pitches)"
        line, place = (
            " ".join(values[key] for key in keys[1:]),
            values[keys[0]] if keys else job.name,
        )
        series[line][place] = job.scored.draws or [job.scored.f_measure]
    return sweep_figure(series, label or (keys[0] if keys else "cell"))
