"""Many jobs under one parent run. Jobs may be other processes, so they report through files."""

import traceback
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pitchprior.core.console import print_error, warn
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.config.choices import Config
from pitchprior.experiment.config.specs import Cell, NoteLearner
from pitchprior.experiment.data.dataset import STAND_IN_NOTICE
from pitchprior.experiment.reporting.outcome import FAILED, LEFT_OUT, Outcome
from pitchprior.experiment.reporting.sweeps import FILES, report_sweep
from pitchprior.experiment.runs.job import require_own_folder, run_job
from pitchprior.experiment.runs.reuse import prepared
from pitchprior.experiment.steps.fit import require_isolated_notes
from pitchprior.experiment.tracking.provenance import describe_code
from pitchprior.experiment.tracking.record import RECORD, Record
from pitchprior.experiment.tracking.tracker import Tracker, TrackingError

_PLAN, _ERROR = "sweep.json", "error.json"


@dataclass(frozen=True)
class Job:
    config: Config
    swept: dict[str, str]  # the keys in which the sweep's jobs differ

    @property
    def name(self) -> str:
        others = (f"{k}={v}" for k, v in self.swept.items() if k not in ("learner", "model"))
        return " ".join([self.config.cell().name, *others])


class Sweep:
    """Making one checks every job, so that none starts if another cannot."""

    def __init__(self, jobs: Sequence[Job], folder: Path, name: str) -> None:
        self._jobs, first = jobs, jobs[0].config
        for job in jobs:
            _require_material(job.config.cell())
        self._results = first.params.out_dir or folder
        for each in (folder, self._results):
            require_own_folder(each, first.root)
        swept = {
            key: ",".join(dict.fromkeys(job.swept[key] for job in jobs))[:500]
            for key in jobs[0].swept
        }
        tags, patch = describe_code(first.root, self._results)
        self._run = Record(name, uuid.uuid4().hex, {"swept": swept}, tags=tags, files=patch)
        self._tracker = Tracker(first.params.tracking, first.root)
        self._tracker.start(self._run)
        for number in range(len(jobs)):  # a folder that is used again must not lend old results
            for file in ("metrics.json", RECORD, _ERROR):
                (self._results / str(number) / file).unlink(missing_ok=True)
        plan = {
            "run": self._run.key,
            "results": str(self._results),
            "names": [j.name for j in jobs],
        }
        write_json(folder / _PLAN, plan)

    def finish(self) -> bool:
        """Print, store and log the table. Returns whether there are results, and no job failed."""
        outcomes = [self._outcome(number, job) for number, job in enumerate(self._jobs)]
        params = self._jobs[0].config.params
        text = report_sweep(outcomes, params.study, params.bootstrap, self._results)
        files = [name for name in FILES if (self._results / name).exists()]
        print(f"\n{text}\n\nResults are in {self._results}")
        if any(each.metrics.get("stand_in") for each in outcomes):
            warn(STAND_IN_NOTICE)
        failed = sum(each.status == FAILED for each in outcomes)
        succeeded = not failed and any(each.metrics for each in outcomes)
        status = "FINISHED" if succeeded else "FAILED"
        record = replace(
            self._run,
            metrics={"failed_jobs": failed},
            files=[*self._run.files, *files],
            status=status,
        )
        record.save(self._results)
        try:
            self._tracker.log(record, self._results)
        except TrackingError as error:
            warn(f"{error} Later, `pitchprior track --results {self._results}` logs this sweep.")
        return succeeded

    def _outcome(self, number: int, job: Job) -> Outcome:
        folder = self._results / str(number)
        metrics, error = _read(folder / "metrics.json"), _read(folder / _ERROR)
        status = "ok" if metrics else error.get("status", FAILED)
        label = job.config.params.study.value
        return Outcome(job.name, job.config.cell(), job.swept, label, status, metrics, folder)


def run_sweep_job(config: Config, sweep_folder: Path, number: int) -> None:
    """A failure is recorded, not raised, because Hydra would drop the jobs that follow."""
    plan = read_json(sweep_folder / _PLAN)
    folder, name = Path(plan["results"], str(number)), plan["names"][number]
    try:
        record = run_job(
            config.cell(),
            folder,
            config.params.tracking,
            config.root,
            name,
            plan["run"],
            sources=config.params.study.sources,
        )
    except UnavailableError as error:
        warn(f"{name} is left out: {error}.")
        write_json(folder / _ERROR, {"status": LEFT_OUT, "error": str(error)})
    except Exception as error:
        message = str(error) if isinstance(error, PitchpriorError) else traceback.format_exc()
        print_error(f"job {number} ({name}): {message}")
        write_json(folder / _ERROR, {"status": FAILED, "error": message})
    else:
        count, score = len(plan["names"]), record.metrics["f_measure"]
        print(f"job {number + 1} of {count}: {name}: F {score:.2f}", flush=True)


def _require_material(cell: Cell) -> None:
    if cell.data.is_pieces and isinstance(cell.learner, NoteLearner):
        try:
            dataset, _ = prepared(cell.data)
        except PitchpriorError:
            return  # that job will say why, and the others can go on
        require_isolated_notes(dataset, cell.learner)


def _read(file: Path) -> dict[str, Any]:
    return dict(read_json(file)) if file.exists() else {}
