"""A sweep: many jobs under one parent run. Jobs may be other processes, so they report in files."""

import math
import traceback
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from pitchprior.core.console import print_error, warn
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.cell import Cell
from pitchprior.experiment.config.sections import Bootstrap, SweepOptions, Tracking
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.outcome import FAILED, LEFT_OUT, Outcome, job_name
from pitchprior.experiment.reporting.sweeps import FILES, report_sweep
from pitchprior.experiment.runs.job import COMPLETION_FILES, ERROR, METRICS, destination_of, run_job
from pitchprior.experiment.tracking.provenance import PATCH, describe_code, write_patch
from pitchprior.experiment.tracking.record import RECORD, Record
from pitchprior.experiment.tracking.tracker import Tracker, TrackingError
from pitchprior.io.ledger import is_own_result

_PLAN = "sweep.json"


@dataclass(frozen=True)
class Job:
    """One job of a sweep: a cell, and the options with which it is run and logged."""

    cell: Cell
    options: SweepOptions
    tracking: Tracking
    swept: dict[str, str]  # this job's values of the keys that the sweep varies

    @property
    def name(self) -> str:
        """The method's name, with the other swept values."""
        return job_name(self.cell, self.swept)

    @property
    def is_wanted(self) -> bool:
        """Whether `study.cells` selects this job."""
        return self.options.wants(self.cell.name)


@dataclass(frozen=True)
class Plan:
    """What the jobs need to know about their sweep."""

    run: str  # the key of the sweep's record
    results: str  # the folder, in which job N has the subfolder N
    swept: list[str]
    wanted: list[int] | None  # the numbers of the jobs to run, or None for a search

    @classmethod
    def load(cls, sweep_folder: Path) -> "Plan":
        """Read the plan from Hydra's folder for the sweep."""
        return cls(**read_json(sweep_folder / _PLAN))


class Sweep:
    """A running sweep. Creating one claims its folders, and starts its parent run in MLflow.

    A search such as Optuna's chooses its jobs as it goes, so `jobs` holds only its starting point.
    """

    def __init__(
        self,
        jobs: Sequence[Job],
        swept: Sequence[str],
        folders: tuple[Path, Path],
        name: str,
        *,
        is_grid: bool,
    ) -> None:
        """`folders` holds Hydra's folder for the sweep, and the folder for the results."""
        (folder, self._results), root = folders, jobs[0].cell.data.root
        wanted = [number for number, job in enumerate(jobs) if job.is_wanted]
        if not wanted:
            raise PitchpriorError("study.cells matches no job of this sweep. Choose other methods.")
        self._claim = destination_of(self._results, root).claim([*FILES, PATCH, RECORD])
        plan_claim = destination_of(folder, root).claim([_PLAN])
        values = {
            key: ",".join(dict.fromkeys(job.swept.get(key, "searched") for job in jobs))[:500]
            for key in swept
        }
        tags, self._patch = describe_code(root)
        self._run = Record(name, uuid.uuid4().hex, {"swept": values}, tags=tags)
        self._tracker = Tracker(jobs[0].tracking, root)
        self._tracker.start(self._run)
        plan = Plan(self._run.key, str(self._results), list(swept), wanted if is_grid else None)
        with plan_claim.writing() as scratch:
            write_json(scratch / _PLAN, asdict(plan))

    def finish(self, jobs: Sequence[Job], resampling: Bootstrap) -> bool:
        """Print, save and log the tables. Return whether there are results and no job failed."""
        outcomes = [self._outcome(number, job) for number, job in enumerate(jobs) if job.is_wanted]
        failed = sum(each.status == FAILED for each in outcomes)
        succeeded = not failed and any(each.metrics for each in outcomes)
        with self._claim.writing() as scratch:
            text = report_sweep(outcomes, jobs[0].options, resampling, scratch)
            files = [name for name in FILES if (scratch / name).exists()]
            record = replace(
                self._run,
                metrics={"failed_jobs": failed},
                files=[*write_patch(scratch, self._patch), *files],
                status="FINISHED" if succeeded else "FAILED",
            )
            record.save(scratch)
        print(f"\n{text}\nResults are in {self._results}")
        try:
            self._tracker.log(record, self._results)
        except TrackingError as error:
            command = f"pitchprior track --results {self._results}"
            warn(f"{error} To log this sweep later, run `{command}`.")
        return succeeded

    def _outcome(self, number: int, job: Job) -> Outcome:
        """Read a job's outcome, ignoring files that an earlier sweep left in the same folder."""
        folder = self._results / str(number)
        record, error = (_read(folder / name, self._run.key) for name in (RECORD, ERROR))
        metrics = read_json(folder / METRICS) if record and (folder / METRICS).exists() else {}
        status = "ok" if metrics else error.get("status", FAILED)
        return Outcome(job.cell, job.swept, job.options.value, status, metrics, folder)


def run_sweep_job(
    job: Job, plan: Plan, number: int, overrides: Mapping[str, str] | None = None
) -> float:
    """Run job `number`, and return its frame F. `overrides` are as for `run_job`.

    A failure is recorded and returns NaN, since an exception would make Hydra drop the later jobs.
    """
    if not job.is_wanted:
        return math.nan
    folder = Path(plan.results, str(number))
    overrides = {**job.swept, **(overrides or {})}  # the swept keys come first in the run's name
    try:
        record = run_job(job.cell, folder, job.tracking, job.options, overrides, plan.run)
    except UnavailableError as error:
        warn(f"{job.name} is left out: {error}.")
        _note_failure(job, plan, folder, LEFT_OUT, str(error))
    except Exception as error:
        message = str(error) if isinstance(error, PitchpriorError) else traceback.format_exc()
        print_error(f"job {number} ({job.name}): {message}")
        _note_failure(job, plan, folder, FAILED, message)
    else:
        place = (
            f"{plan.wanted.index(number) + 1} of {len(plan.wanted)}" if plan.wanted else number + 1
        )
        print(f"job {place}: {job.name}: F {ScoredCell(folder, record).figure}", flush=True)
        return record.metrics["f_measure"]
    return math.nan


def _note_failure(job: Job, plan: Plan, folder: Path, status: str, message: str) -> None:
    failure = {"status": status, "error": job.cell.without_secrets(message), "parent": plan.run}
    with suppress(PitchpriorError):  # the job may have failed because of this folder
        claim = destination_of(folder, job.cell.data.root).claim([ERROR, *COMPLETION_FILES])
        with claim.writing() as scratch:
            write_json(scratch / ERROR, failure)


def _read(file: Path, sweep: str) -> dict[str, Any]:
    """Return the file's content if a job of this sweep wrote it, or else an empty dict."""
    stored = read_json(file) if is_own_result(file) else {}
    return stored if stored.get("parent") == sweep else {}
