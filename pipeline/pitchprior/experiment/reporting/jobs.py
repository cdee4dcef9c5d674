"""A sweep's jobs side by side, each with what it was tested on and how sure its score is."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from pitchprior.core.files import digest
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.reporting import verdicts
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.statistics import bootstrap, interval
from pitchprior.experiment.reporting.tables import Table

_METRICS = ("f_measure", "precision", "recall", "chords_f_measure", "note_f_measure", "train_s")
_CSV_ONLY = (
    *("data", "test", "pitches", "draws", "f_measure_min", "f_measure_max"),
    *(
        "f_measure_low",
        "f_measure_high",
        "best_job",
        "less_best",
        "less_best_low",
        "less_best_high",
    ),
)


@dataclass(frozen=True)
class Placing:
    """A job's frame F among those of the jobs that were scored on the same labels."""

    interval: list[float]  # 95 %
    best_job: str  # its number
    less_best: float
    less_best_interval: list[float]  # paired


def placings(done: Sequence[Outcome], settings: Bootstrap) -> dict[str, Placing]:
    """By the number of each job."""
    groups: dict[str, dict[str, list]] = defaultdict(dict)
    for job in done:
        tallies = job.scored.tallies
        true_frames = [each[0, 0, 1].tolist() for each in tallies]
        groups[digest([job.data, true_frames])][job.number] = tallies
    found = {}
    for group in groups.values():
        frames = {number: values[0] for number, values in bootstrap(group, settings).items()}
        best = max(frames, key=lambda number: frames[number][0])
        for number, values in frames.items():
            gaps = values - frames[best]
            found[number] = Placing(interval(values), best, gaps[0], interval(gaps))
    return found


def jobs_table(outcomes: Sequence[Outcome], placed: dict[str, Placing]) -> Table:
    """A row for each job."""
    swept = [key for key in outcomes[0].swept if key != "data"]
    header = ["job", *swept, "status", "data", "test", "frame F", "less the best's", "note F"]
    rows = [header]
    for job in outcomes:
        row = [job.number, *(job.swept[key] for key in swept), job.status, job.data]
        if placing := placed.get(job.number):
            gap = verdicts.signed(placing.less_best, placing.less_best_interval)
            gap = "best" if placing.best_job == job.number else f"{gap}, job {placing.best_job}"
            row += [job.scored.test, job.scored.figure, gap, f"{job.metrics['note_f_measure']:.2f}"]
        rows.append(row + [""] * (len(header) - len(row)))
    note = "A job is set against the best on the same labels, with a paired 95 % interval."
    return Table("The jobs, with F in percent", rows, note)


def jobs_csv(outcomes: Sequence[Outcome], placed: dict[str, Placing]) -> list[list[object]]:
    """The same with more columns, and one value in each."""
    columns = ["job", *outcomes[0].swept, "status", *_METRICS]
    columns += [name for name in _CSV_ONLY if name not in columns]
    rows: list[list[object]] = [list(columns)]
    for job in outcomes:
        texts = {"job": job.number, "status": job.status, "data": job.cell.data.name, **job.swept}
        numbers = dict(job.metrics)
        if placing := placed.get(job.number):
            params = job.scored.record.params
            texts |= {key: str(params[key]) for key in ("data", "test", "pitches")}
            texts["best_job"] = placing.best_job
            texts["draws"] = str(len(job.scored.draws) or "")
            numbers["less_best"] = placing.less_best
            numbers["f_measure_low"], numbers["f_measure_high"] = placing.interval
            numbers["less_best_low"], numbers["less_best_high"] = placing.less_best_interval
        values = {key: f"{value:z.2f}" for key, value in numbers.items()} | texts
        rows.append([values.get(name, "") for name in columns])
    return rows
