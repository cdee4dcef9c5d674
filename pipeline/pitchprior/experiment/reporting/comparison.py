"""Systems against a baseline, with paired intervals, on each data set and on their mean.

A system is a learner and a model with their options: everything about a job except its data set.
`pitchprior compare`, the table at the end of a sweep and the ranking all use this module.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.reporting import terms
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.statistics import MEASURES, bootstrap, interval
from pitchprior.experiment.reporting.tables import Table
from pitchprior.experiment.reporting.verdicts import signed
from pitchprior.plots.ranks import comparison_figure

CSV, POOLED = "comparison.csv", "mean"
_METRICS = ("f_measure", "note_f_measure")  # in the order of MEASURES
_PAGE_ROWS = 36  # a longer table is split, since a LaTeX float cannot span pages
_LONGEST_HEADING_NAME = 24  # characters; a longer name would double the table's width
_NOTES = (
    "A system is a model and a learner with their options.",
    f"{terms.FRAME_F} {terms.NOTE_F}",
    f"{terms.PAIRED} It resamples blocks of time and any repeated runs, so it covers other music "
    "of the same kind, but not other instruments.",
)

Jobs = Mapping[tuple[str, str], ScoredCell]  # by system and data set
Scores = dict[str, dict[str, dict[str, Any]]]  # by data set, system and measure


@dataclass(frozen=True)
class Comparison:
    """Jobs, and bootstrap resamples of their scores.

    Attributes:
        jobs: the jobs, by system and data set.
        baseline: the system that the others are compared with.
        resampled: the output of `bootstrap`, by data set and system. If every system ran on two
            or more of the data sets, the key POOLED holds the mean over those sets.
    """

    jobs: Jobs
    baseline: str
    resampled: dict[str, dict[str, Array]]

    @classmethod
    def of(cls, jobs: Jobs, baseline: str | None, settings: Bootstrap) -> "Comparison":
        """Resample the jobs' scores. The default baseline is the first system."""
        systems = list(dict.fromkeys(system for system, _ in jobs))
        if baseline and baseline not in systems:
            raise PitchpriorError(
                f"the baseline {baseline} has no results. Choose from: {'; '.join(systems)}."
            )
        by_set: dict[str, dict[str, ScoredCell]] = defaultdict(dict)
        for (system, data), job in jobs.items():
            by_set[data][system] = job
        resampled = {data: _resampled(own, settings) for data, own in by_set.items()}
        if len(shared := [own for own in resampled.values() if len(own) == len(systems)]) > 1:
            resampled[POOLED] = {s: np.mean([own[s] for own in shared], axis=0) for s in systems}
        return cls(jobs, baseline or next(iter(systems), ""), resampled)

    def baseline_on(self, data: str) -> str:
        """Return the baseline, or the data set's first system if the baseline did not run on it."""
        systems = self.resampled[data]
        return self.baseline if self.baseline in systems else next(iter(systems))

    def scores(self) -> Scores:
        """Return each F and its difference from the baseline's, both with 95 % intervals."""
        return {
            data: {
                system: {
                    measure: {
                        "f_measure": own[0],
                        "interval": interval(own),
                        "less_baseline": own[0] - base[0],
                        "less_baseline_interval": interval(own - base),
                    }
                    for measure, own, base in zip(MEASURES, rows, systems[self.baseline_on(data)])
                }
                for system, rows in systems.items()
            }
            for data, systems in self.resampled.items()
        }

    def exhibit(self, stem: str) -> Exhibit:
        """Make the tables, and a figure whose files are named by `stem`."""
        scores = self.scores()
        parts = {
            data: [[data, name, *self._entries(name, data, own)] for name, own in systems.items()]
            for data, systems in scores.items()
        }
        if sum(map(len, parts.values())) <= _PAGE_ROWS:
            parts = {"each data set": [row for rows in parts.values() for row in rows]}
        is_shared = all(self.baseline in systems for systems in scores.values())
        is_named = is_shared and len(self.baseline) <= _LONGEST_HEADING_NAME
        difference = f"Difference from {self.baseline if is_named else 'the baseline'}"
        header = ["Data set", "System", "Frame F", difference, "Note F", difference]
        tables = [Table(f"F-measure in percent: {d}", [header, *rows]) for d, rows in parts.items()]
        tables[-1] = replace(tables[-1], notes=_NOTES)
        return Exhibit(tables, {stem: comparison_figure(scores, self.baseline, POOLED)})

    def csv(self) -> list[list[object]]:
        """Return a header, and a row for each data set and system."""
        ends = ("", "_low", "_high")
        kinds = ("", "_less_baseline")
        scores = [f"{m}_f_measure{kind}{end}" for m in MEASURES for kind in kinds for end in ends]
        rows: list[list[object]] = [["data", "system", "baseline", *scores, "folder"]]
        for data, systems in self.scores().items():
            for system, measures in systems.items():
                values = np.hstack([value for each in measures.values() for value in each.values()])
                folder = job.folder.name if (job := self.jobs.get((system, data))) else ""
                rounded = values.round(2) + 0  # adding zero turns -0.0 into 0.0
                rows.append([data, system, self.baseline_on(data), *rounded, folder])
        return rows

    def _entries(self, system: str, data: str, measures: Mapping[str, Any]) -> list[str]:
        entries, is_baseline = [], system == self.baseline_on(data)
        for own in measures.values():
            gap = signed(own["less_baseline"], own["less_baseline_interval"])
            entries += [f"{own['f_measure']:.2f}", "baseline" if is_baseline else gap]
        if job := self.jobs.get((system, data)):
            entries[0] = job.figure  # adds the range over any repeated runs
        return entries


def _resampled(jobs: Mapping[str, ScoredCell], settings: Bootstrap) -> dict[str, Array]:
    """Bootstrap the jobs' scores, and centre the resamples on each job's recorded score.

    A recorded score differs from that of the tallies when the labels have fractional pitches.
    """
    found = bootstrap({system: job.tallies for system, job in jobs.items()}, settings)
    for system, job in jobs.items():
        own: Sequence[float] = [job.record.metrics[key] for key in _METRICS]
        found[system] += np.c_[own] - found[system][:, :1]
    return found
