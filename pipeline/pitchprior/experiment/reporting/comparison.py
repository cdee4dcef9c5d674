"""Systems against a baseline, with paired intervals, on each data set and pooled.

`pitchprior compare`, a sweep's closing table and the ranking all come from here. A system is a
learner and a model with their options: all of a job but what it was tested on.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.statistics import MEASURES, bootstrap, interval
from pitchprior.experiment.reporting.tables import Table
from pitchprior.experiment.reporting.verdicts import signed
from pitchprior.plots.ranks import comparison_figure

CSV, POOLED = "comparison.csv", "mean"
_METRICS = ("f_measure", "note_f_measure")  # of MEASURES
_PAGE_ROWS = 36  # a longer table is split, since LaTeX does not break one
_NOTE = (
    "Brackets hold paired 95 % intervals, from a bootstrap over blocks of time and any draws.\n"
    "They say where other music of the same kind would fall, and nothing of other instruments."
)

Jobs = Mapping[tuple[str, str], ScoredCell]  # by system and data set
Figures = dict[str, dict[str, dict[str, Any]]]  # by data set, system and measure


@dataclass(frozen=True)
class Comparison:
    """Jobs, and the resamples of their scores.

    Attributes:
        jobs: by system and data set.
        baseline: a system. On a data set that it lacks, the first system there takes its place.
        resampled: by data set and system, as `bootstrap` gives them. With several data sets that
            every system has, POOLED holds the mean over those.
    """

    jobs: Jobs
    baseline: str
    resampled: dict[str, dict[str, Array]]

    @classmethod
    def of(cls, jobs: Jobs, baseline: str | None, settings: Bootstrap) -> "Comparison":
        """By default the baseline is the first system."""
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
        """The system that the others on this data set are set against."""
        systems = self.resampled[data]
        return self.baseline if self.baseline in systems else next(iter(systems))

    def figures(self) -> Figures:
        """Each F with its interval, and its difference from the baseline's with a paired one."""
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
        """Its table, and a figure of this `stem`."""
        header = ["Data set", "System", "Frame F", "Less baseline", "Note F", "Less baseline"]
        figures, parts = self.figures(), {}
        for data, systems in figures.items():
            parts[data] = [[data, s, *self._cells(s, data, own)] for s, own in systems.items()]
        if sum(map(len, parts.values())) <= _PAGE_ROWS:
            parts = {"each data set": [row for rows in parts.values() for row in rows]}
        notes = [*[""] * (len(parts) - 1), _NOTE]
        tables = [
            Table(f"F-measure in percent: {data}", [header, *rows], note)
            for (data, rows), note in zip(parts.items(), notes)
        ]
        return Exhibit(tables, {stem: comparison_figure(figures, self.baseline, POOLED)})

    def csv(self) -> list[list[object]]:
        """A row for each data set and system, with one value in each column."""
        ends = ("", "_low", "_high")
        kinds = ("", "_less_baseline")
        scores = [f"{m}_f_measure{kind}{end}" for m in MEASURES for kind in kinds for end in ends]
        rows: list[list[object]] = [["data", "system", "baseline", *scores, "folder"]]
        for data, systems in self.figures().items():
            for system, measures in systems.items():
                values = np.hstack([[*np.hstack([*each.values()])] for each in measures.values()])
                folder = job.folder.name if (job := self.jobs.get((system, data))) else ""
                rows.append([data, system, self.baseline_on(data), *values.round(2) + 0, folder])
        return rows

    def _cells(self, system: str, data: str, measures: Mapping[str, Any]) -> list[str]:
        cells = []
        for own in measures.values():
            gap = signed(own["less_baseline"], own["less_baseline_interval"])
            cells += [
                f"{own['f_measure']:.2f}",
                "baseline" if system == self.baseline_on(data) else gap,
            ]
        if job := self.jobs.get((system, data)):
            cells[0] = job.figure  # with the range of any draws
        return cells


def _resampled(jobs: Mapping[str, ScoredCell], settings: Bootstrap) -> dict[str, Array]:
    """Centred on each job's own scores, which differ from its tallies' for unrounded pitches."""
    found = bootstrap({system: job.tallies for system, job in jobs.items()}, settings)
    for system, job in jobs.items():
        own: Sequence[float] = [job.record.metrics[key] for key in _METRICS]
        found[system] += np.c_[own] - found[system][:, :1]
    return found
