"""Many jobs under one parent run. Jobs may be other processes, so they report through files."""

import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from pitchprior.core.console import print_error, table, warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.config import Config
from pitchprior.experiment.job import require_own_folder, run_job
from pitchprior.experiment.recording import STAND_IN_NOTICE
from pitchprior.experiment.tracking import Record, Tracker, TrackingError
from pitchprior.io.writers import write_csv
from pitchprior.plots.curves import precision_recall_figure, sweep_figure
from pitchprior.plots.style import save

_PLAN = "sweep.json"
_COLUMNS = ("f_measure", "precision", "recall", "chords_f_measure", "note_f_measure", "train_s")


@dataclass(frozen=True)
class Job:
    config: Config
    swept: dict[str, str]  # the keys in which the sweep's jobs differ

    @property
    def name(self) -> str:
        others = {k: v for k, v in self.swept.items() if k not in ("learner", "model")}
        return " ".join([self.config.cell, *(f"{key}={value}" for key, value in others.items())])


class Sweep:
    def __init__(self, jobs: Sequence[Job], folder: Path, name: str) -> None:
        self._jobs, self._folder, first = jobs, folder, jobs[0].config
        self._results = first.out_dir.resolve() if first.out_dir else folder
        for each in (folder, self._results):
            require_own_folder(each, first.root)
        self._tracker = Tracker(first.tracking, first.root)
        self._run = self._tracker.start(name)
        for number in range(len(jobs)):  # a folder that is used again must not lend old results
            for file in ("metrics.json", "error.json"):
                (self._results / str(number) / file).unlink(missing_ok=True)
        plan = {"run": self._run, "results": str(self._results), "names": [j.name for j in jobs]}
        write_json(folder / _PLAN, plan)

    def finish(self) -> bool:
        """Print, store and log the table. Returns whether every job succeeded."""
        folders = [self._results / str(number) for number in range(len(self._jobs))]
        outcomes: list[dict[str, float]] = [
            read_json(file) if (file := folder / "metrics.json").exists() else {}
            for folder in folders
        ]
        rows: list[list[object]] = [["job", *self._jobs[0].swept, "status", *_COLUMNS]]
        for number, (job, metrics) in enumerate(zip(self._jobs, outcomes)):
            values = (f"{metrics[key]:.2f}" if key in metrics else "" for key in _COLUMNS)
            rows.append([number, *job.swept.values(), "ok" if metrics else "FAILED", *values])
        files = [self._results / "sweep.csv"]
        write_csv(files[0], rows)
        done = [each for each in zip(self._jobs, outcomes, folders) if each[1]]
        if done:
            files.append(self._results / "sweep.png")
            save(_figure(done), files[-1])
        print(f"\n{table(rows)}\n\nResults are in {self._results}")
        if any(metrics["stand_in"] for _, metrics, _ in done):
            warn(STAND_IN_NOTICE)

        succeeded = len(done) == len(self._jobs)
        swept = {
            key: ",".join(dict.fromkeys(job.swept[key] for job in self._jobs))[:500]
            for key in self._jobs[0].swept
        }
        record = Record({"swept": swept}, {"failed_jobs": len(self._jobs) - len(done)}, files=files)
        try:
            self._tracker.finish(self._run, record, "FINISHED" if succeeded else "FAILED")
        except TrackingError as error:
            warn(str(error))
        return succeeded


def run_sweep_job(config: Config, sweep_folder: Path, number: int) -> None:
    """A failure is recorded, not raised, because Hydra would drop the jobs that follow."""
    plan = read_json(sweep_folder / _PLAN)
    folder, name = Path(plan["results"], str(number)), plan["names"][number]
    try:
        metrics = run_job(config, folder, name, plan["run"])
    except Exception as error:
        message = str(error) if isinstance(error, PitchpriorError) else traceback.format_exc()
        print_error(f"job {number} ({name}): {message}")
        write_json(folder / "error.json", {"error": message})
    else:
        print(f"job {number + 1} of {len(plan['names'])}: {name}: F {metrics['f_measure']:.2f}")


def _figure(done: Sequence[tuple[Job, dict[str, float], Path]]) -> Figure:
    first = done[0][0]
    study = first.config.study
    if study.plot == "precision_recall":
        return precision_recall_figure(
            {
                job.name: [
                    (point["recall"], point["precision"])
                    for point in read_json(folder / "precision_recall.json")
                ]
                for job, _, folder in done
            }
        )
    keys = sorted(first.swept, key=lambda key: (key != "study.value", key in ("learner", "model")))
    series: dict[str, dict[str, float]] = {}
    for job, metrics, _ in done:
        label = " ".join(job.swept[key] for key in keys[1:])
        series.setdefault(label, {})[job.swept[keys[0]] if keys else job.name] = metrics[
            "f_measure"
        ]
    return sweep_figure(series, study.label or (keys[0] if keys else "cell"))
