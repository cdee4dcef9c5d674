"""The tables and figures at the end of a sweep. `study.plot` chooses their kind."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from pitchprior.core.console import warn
from pitchprior.core.files import write_json
from pitchprior.experiment.config.paths import OURS, PAPER
from pitchprior.experiment.config.sections import Bootstrap, SweepOptions
from pitchprior.experiment.reporting import comparison, exhibit, ranking, readings, terms
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.grid import grid_figure, grid_table, range_and_count
from pitchprior.experiment.reporting.naming import data_sets_of
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.systems import report_systems
from pitchprior.experiment.reporting.tables import Table
from pitchprior.io.writers import write_csv
from pitchprior.plots.curves import precision_recall_figure, sweep_figure
from pitchprior.plots.ranks import ladder_figure

FILES = (
    *("sweep.csv", comparison.CSV, "sweep.png", "sweep.pdf", exhibit.TEXT, exhibit.LATEX),
    *("scores.json", "reliability.png", "reliability.pdf"),
    *(ranking.FILE, readings.FILE, readings.CLAIMS_FILE),
)
_METRICS = ("f_measure", "precision", "recall", "chords_f_measure", "note_f_measure", "train_s")


def report_sweep(
    outcomes: Sequence[Outcome], options: SweepOptions, resampling: Bootstrap, folder: Path
) -> str:
    """Write those of FILES that apply to `folder`, and return the tables as Markdown."""
    write_csv(folder / "sweep.csv", _jobs_csv(outcomes))
    done = [each for each in outcomes if each.metrics]
    shown = _exhibit(done, options, resampling, folder) if done else Exhibit([])
    missing = ([each.number, each.name, each.status] for each in outcomes if not each.metrics)
    failures = Table("Jobs with no results", [["Job", "Name", "Status"], *missing])
    return Exhibit([*shown.tables, failures], shown.figures).write(folder)


def _exhibit(
    done: Sequence[Outcome], options: SweepOptions, resampling: Bootstrap, folder: Path
) -> Exhibit:
    jobs = [each.scored for each in done]
    data_sets = data_sets_of(jobs)
    names = list(zip((each.system for each in done), data_sets))
    named = {  # jobs that differ only in their data options may get the same name
        name if names.count(name) == 1 else (f"{each.name} (job {each.number})", name[1]): job
        for name, each, job in zip(names, done, jobs)
    }
    baseline = options.baseline
    if baseline and baseline not in (system for system, _ in named):
        warn(f"study.baseline={baseline} has no results, so the first system is the baseline.")
        baseline = None
    compared = comparison.Comparison.of(named, baseline, resampling)
    write_csv(folder / comparison.CSV, compared.csv())
    shown = compared.exhibit("sweep")
    match options.plot:
        case "systems":
            shown = report_systems(done, folder)
        case "ranking":
            write_json(folder / ranking.FILE, ranked := ranking.rank(compared))
            shown = ranking.ranking_exhibit(ranked) if ranked["cells"] else shown
        case "readings":
            readings.write_readings(jobs, resampling, folder)
            shown = readings.readings_exhibit(folder)
        case "ladder":
            shown = _ladder(done)
        case "paper":
            grids = {OURS: {}, PAPER: {job.name: job.scored for job in done}}
            shown = Exhibit([grid_table(grids)], {"sweep": grid_figure(grids)})
        case "precision_recall":
            curves = {each.name: each.scored.precision_recall for each in done}
            shown = Exhibit(shown.tables, {"sweep": precision_recall_figure(curves)})
        case "f_measure" if axis := _numeric_key(done):
            shown = Exhibit(shown.tables, {"sweep": _lines(done, axis, options.label)})
    return shown


def _jobs_csv(outcomes: Sequence[Outcome]) -> list[list[object]]:
    columns = ["job", *outcomes[0].swept, "status", *_METRICS]
    more = ("data", "test", "pitches", "draws", "f_measure_min", "f_measure_max")
    columns += [name for name in more if name not in columns]
    rows: list[list[object]] = [list(columns)]
    for job in outcomes:
        values = {key: f"{value:z.2f}" for key, value in job.metrics.items()}
        values |= {"job": job.number, "status": job.status, "data": job.data, **job.swept}
        if job.metrics:
            values |= {key: str(job.scored.record.params[key]) for key in more[:3]}
            values["draws"] = str(len(job.scored.draws) or "")
        rows.append([values.get(name, "") for name in columns])
    return rows


def _ladder(done: Sequence[Outcome]) -> Exhibit:
    steps = [str(each.label or " ".join(each.swept.values()) or each.name) for each in done]
    cells, seconds = [each.scored for each in done], [each.metrics["train_s"] for each in done]
    rows = [["Step", "Frame F", "Range over runs", "Runs", "Change", "One inference (s)"]]
    for step, cell, before, time in zip(steps, cells, [cells[0], *cells], seconds):
        change = f"{cell.f_measure - before.f_measure:+z.2f}"
        figures = f"{cell.f_measure:.2f}", *range_and_count(cell.draws)
        rows.append([step, *figures, change, f"{time:.1f}"])
    tested = (f"{job.cell.name} on {job.data} ({job.scored.test})" for job in done)
    scores = [cell.run_scores for cell in cells]
    notes = f"{terms.FRAME_F} Change is its difference from the step above.", terms.RUNS
    table = Table(f"Step by step: {', '.join(dict.fromkeys(tested))}", rows, notes)
    return Exhibit([table], {"sweep": ladder_figure(steps, scores, seconds)})


def _numeric_key(done: Sequence[Outcome]) -> str | None:
    """Return the first swept key whose values are all numbers, for a plot's horizontal axis."""
    keys = sorted(done[0].swept, key=lambda key: key != "study.value")
    is_number = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?").fullmatch
    return next((key for key in keys if all(is_number(job.swept[key]) for job in done)), None)


def _lines(done: Sequence[Outcome], axis: str, label: str | None) -> Figure:
    """Plot frame F against the swept key `axis`, with a line for each set of other values."""
    tests_differ = len({job.scored.test for job in done}) > 1
    series: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for job in done:
        others = {key: value for key, value in job.swept.items() if key != axis}
        if tests_differ and "model" in others:
            others["model"] += f" ({job.scored.record.params['pitches']} pitches)"
        series[" ".join(others.values())][job.swept[axis]] = job.scored.run_scores
    return sweep_figure(series, label or axis)
