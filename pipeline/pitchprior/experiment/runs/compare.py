"""`pitchprior compare`: a comparison of the results in the folders of any jobs or sweeps."""

from collections.abc import Sequence
from pathlib import Path
from zipfile import BadZipFile

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.evaluation.results import TALLIES
from pitchprior.experiment.reporting import exhibit
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.comparison import CSV, Comparison
from pitchprior.experiment.reporting.naming import data_sets_of, systems_of
from pitchprior.experiment.tracking.record import RECORD
from pitchprior.io.destination import Destination
from pitchprior.io.writers import write_csv

_STEM = "comparison"
_FILES = (CSV, exhibit.TEXT, exhibit.LATEX, f"{_STEM}.png", f"{_STEM}.pdf")


def compare(folders: Sequence[Path], baseline: str | None, output: Path, overwrite: bool) -> str:
    """Write the comparison to `output`, and return its tables as text.

    `baseline` is a job's folder, which need not be among `folders`, or a system's name.
    """
    claim = Destination(output, [], overwrite).claim(_FILES)
    own = _jobs_in(Path(baseline)) if baseline and Path(baseline).is_dir() else []
    found = [*own, *(job for folder in folders for job in _jobs_in(folder))]
    jobs = list({job.folder.resolve(): job for job in found}.values())
    data_sets = data_sets_of(jobs)
    systems = systems_of(jobs, data_sets)
    if len(named := set(systems[: len(own)])) > 1:
        raise PitchpriorError(
            f"{baseline}: it holds {len(named)} systems. As the baseline, give one job's folder, "
            f"or one of these names: {'; '.join(sorted(named))}."
        )
    by_name = dict(zip(zip(systems, data_sets), jobs))
    comparison = Comparison.of(by_name, systems[0] if own else baseline, Bootstrap())
    with claim.writing() as scratch:
        write_csv(scratch / CSV, comparison.csv())
        return comparison.exhibit(_STEM).write(scratch)


def _jobs_in(folder: Path) -> list[ScoredCell]:
    """Load the finished jobs in and under `folder`, with a sweep's jobs in numerical order."""
    places = [file.parent for file in folder.rglob(TALLIES) if file.with_name(RECORD).exists()]
    if not places:
        raise PitchpriorError(
            f"{folder}: it holds no finished job. Give the folder that a job or a sweep printed."
        )
    jobs = [ScoredCell.load(p) for p in sorted(places, key=lambda p: (p.parent, len(p.name), p))]
    for job in jobs:
        try:
            _ = job.tallies, job.name, job.test, job.f_measure
        except (OSError, ValueError, KeyError, EOFError, BadZipFile) as error:
            raise PitchpriorError(
                f"{job.folder}: its results are damaged. Run the job again."
            ) from error
    return jobs
