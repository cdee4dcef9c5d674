"""How well each published figure reproduces, over repeated runs and variants of the paper.

A variant, called a reading in the files, is one way to fill in what the paper leaves out.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.config.paths import PAPER
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.data.dataset import SYNTHETIC
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.reporting import terms, verdicts
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.grid import range_and_count
from pitchprior.experiment.reporting.statistics import MARGIN, Claim, bootstrap, claims
from pitchprior.experiment.reporting.tables import Table
from pitchprior.experiment.tracking.record import LABEL
from pitchprior.plots.ranks import CellMarks, draws_figure

FILE, CLAIMS_FILE = "readings.json", "claims.json"
_PAPERS_ORDER = [f"{model}-{learner}" for model in paper.MODELS for learner in paper.LEARNERS]
_RUNS_NOTES = (
    f"{terms.FRAME_F} {terms.METHOD}",
    f"{terms.RUNS} The middle half lies between their quartiles.",
    f"A published figure is typical if it is within {MARGIN:g} point of the middle half, and "
    f"within our range if it is within {MARGIN:g} point of the range. It takes "
    f"{verdicts.MANY_DRAWS} runs to place it outside.",
)
_VARIANTS_NOTES = (
    "A variant is one way to fill in details that the paper leaves out.",
    "The gap is the distance from the published figure to the range over the runs.",
    "The last column is frame F at the threshold that best fits the test's own labels, on each "
    "seed's median run. It shows what the paper's unstated threshold could explain.",
)

Readings = Mapping[str, Mapping[str, Any]]  # the content of FILE, by method


def write_readings(jobs: Sequence[ScoredCell], settings: Bootstrap, folder: Path) -> None:
    """Write FILE and CLAIMS_FILE. Jobs with the same method and recipe pool their runs."""
    sets = {job.data for job in jobs}
    by_cell: dict[str, list[ScoredCell]] = {name: [] for name in _PAPERS_ORDER}
    for job in jobs:
        name = job.name if len(sets) == 1 else f"{job.name} {job.data}"
        by_cell.setdefault(name, []).append(job)
    cells = {name: _entry(own) for name, own in by_cell.items() if own}
    write_json(folder / FILE, cells)

    tallies = {
        name: [np.concatenate(each) for each in zip(*(job.tallies for job in defaults))]
        for name in _PAPERS_ORDER
        if (defaults := _with_authors_settings(by_cell[name]))
    }
    frames = {name: values[0] for name, values in bootstrap(tallies, settings).items()}
    judged = claims(frames, {name: len(cell["draws"]) for name, cell in cells.items()})
    write_json(folder / CLAIMS_FILE, {"claims": [] if SYNTHETIC in sets else judged})


def readings_exhibit(folder: Path) -> Exhibit:
    """Make the tables and the figure from the files that `write_readings` wrote."""
    cells: Readings = read_json(folder / FILE)
    judged: list[Claim] = read_json(folder / CLAIMS_FILE)["claims"]
    marks = {
        name: CellMarks(
            draws=cell["draws"],
            published=cell["published"],
            all_on=cell["all_on"],
            readings=[each["f_measure"] for each in cell["readings"].values() if each["is_other"]],
        )
        for name, cell in cells.items()
    }
    tables = [
        _runs_table(cells),
        verdicts.claims_table("The paper's claims, over all these runs", judged),
        _seeds_table(cells),
        _variants_table(cells),
    ]
    return Exhibit(tables, {"sweep": draws_figure(marks)})


def _with_authors_settings(jobs: Sequence[ScoredCell]) -> list[ScoredCell]:
    return [job for job in jobs if job.record.params["recipe"] == PAPER]


def _draws(jobs: Sequence[ScoredCell]) -> list[float]:
    return [round(score, 4) for job in jobs for score in job.run_scores]


def _entry(jobs: Sequence[ScoredCell]) -> dict[str, Any]:
    """Summarise one method's jobs as its entry in FILE."""
    defaults = _with_authors_settings(jobs)
    by_label = defaultdict(list)
    for job in sorted(jobs, key=lambda job: job not in defaults):
        by_label[job.record.tags.get(LABEL, job.record.params["recipe"])].append(job)
    readings = {label: _variant(own) for label, own in by_label.items()}
    scores = [*_draws(jobs), *(each["at_best_threshold"] for each in readings.values())]
    draws, published = _draws(defaults), defaults[0].published if defaults else None
    return {
        "published": published,
        "all_on": round(jobs[0].record.metrics["all_on_f_measure"], 4),
        "default": median(draws) if draws else None,
        "rounding": [min(draws), max(draws)] if draws else [],
        "verdict": verdicts.judge_published(published, draws) if published else None,
        "draws": draws,
        "by_seed": {
            job.record.params["draws"]["seed"]: round(job.f_measure, 4)
            for job in defaults
            if job.draws
        },
        "range": [min(scores), max(scores)],
        "published_within": min(scores) <= published <= max(scores) if published else None,
        "readings": readings,
    }


def _variant(jobs: Sequence[ScoredCell]) -> dict[str, Any]:
    """Summarise one variant's jobs, also at their best threshold, since the paper states none."""

    def at_best_threshold(job: ScoredCell) -> float:
        return max([job.f_measure, *(point["f_measure"] for point in job.precision_recall)])

    return {
        "is_other": not _with_authors_settings(jobs),
        "f_measure": median(_draws(jobs)),
        "draws": _draws(jobs),
        "at_best_threshold": round(median(map(at_best_threshold, jobs)), 4),
    }


def _runs_table(cells: Readings) -> Table:
    rows = [["Method", "Published", "Median", "Middle half", "Range", "Runs", "Published figure"]]
    for name, cell in cells.items():
        if draws := cell["draws"]:
            middle = np.percentile(draws, [25, 75]).tolist() if len(draws) > 1 else []
            published = f"{cell['published']:.2f}" if cell["published"] else "-"
            entries = f"{cell['default']:.2f}", range_and_count(middle)[0], *range_and_count(draws)
            verdict = verdicts.IN_WORDS.get(cell["verdict"], "-")
            rows.append([name.upper(), published, *entries, verdict])
    return Table("Frame F in percent, with the authors' settings", rows, _RUNS_NOTES)


def _seeds_table(cells: Readings) -> Table:
    seeds = list(dict.fromkeys(seed for cell in cells.values() for seed in cell["by_seed"]))
    rows = [["Method", *(f"Seed {seed}" for seed in seeds), "Largest difference"]]
    for name, cell in cells.items():
        if len(found := cell["by_seed"]) > 1:
            entries = (f"{found[seed]:.1f}" if seed in found else "-" for seed in seeds)
            rows.append([name.upper(), *entries, f"{np.ptp([*found.values()]):.1f}"])
    return Table("Frame F in percent from `pitchprior reproduce`, for each draws.seed", rows)


def _variants_table(cells: Readings) -> Table:
    rows = [
        ["Method", "Published", "Variant", "Median", "Range", "Runs", "Gap", "Best threshold F"]
    ]
    for name, cell in cells.items():
        published = cell["published"]
        start = [name.upper(), f"{published:.2f}" if published else "-"]
        for label, each in cell["readings"].items():
            entries = f"{each['f_measure']:.2f}", *range_and_count(each["draws"])
            gap = f"{verdicts.distance_outside(published, each['draws']):.1f}" if published else "-"
            rows.append([*start, label, *entries, gap, f"{each['at_best_threshold']:.2f}"])
            start = ["", ""]
    return Table("Frame F in percent, for each variant of the paper", rows, _VARIANTS_NOTES)
