"""How far each reproduced cell can be trusted: its draws, and other readings of the paper."""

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
from pitchprior.experiment.reporting import verdicts
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.grid import range_and_count
from pitchprior.experiment.reporting.statistics import MARGIN, Claim, bootstrap, claims
from pitchprior.experiment.reporting.tables import Table
from pitchprior.experiment.tracking.record import LABEL
from pitchprior.plots.ranks import CellMarks, draws_figure

FILE, CLAIMS_FILE = "readings.json", "claims.json"
_PAPERS_ORDER = [f"{model}-{learner}" for model in paper.MODELS for learner in paper.LEARNERS]

Readings = Mapping[str, Mapping[str, Any]]  # what FILE holds, by cell


def write_readings(jobs: Sequence[ScoredCell], settings: Bootstrap, folder: Path) -> None:
    """Write FILE and CLAIMS_FILE. Jobs of one cell and one recipe pool their draws."""
    sets = {job.data for job in jobs}
    by_cell: dict[str, list[ScoredCell]] = {name: [] for name in _PAPERS_ORDER}
    for job in jobs:
        name = job.name if len(sets) == 1 else f"{job.name} {job.data}"
        by_cell.setdefault(name, []).append(job)
    cells = {name: _figures(own) for name, own in by_cell.items() if own}
    write_json(folder / FILE, cells)

    tallies = {
        name: [np.concatenate(each) for each in zip(*(job.tallies for job in defaults))]
        for name in _PAPERS_ORDER
        if (defaults := _under_the_recipe(by_cell[name]))
    }
    frames = {name: values[0] for name, values in bootstrap(tallies, settings).items()}
    judged = claims(frames, {name: len(cell["draws"]) for name, cell in cells.items()})
    write_json(folder / CLAIMS_FILE, {"claims": [] if SYNTHETIC in sets else judged})


def readings_exhibit(folder: Path) -> Exhibit:
    """The tables and the figure of what `write_readings` wrote."""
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
        _draws_table(cells),
        verdicts.claims_table("The paper's claims, on all these draws", judged),
        _seeds_table(cells),
        _readings_table(cells),
    ]
    return Exhibit(tables, {"sweep": draws_figure(marks)})


def _under_the_recipe(jobs: Sequence[ScoredCell]) -> list[ScoredCell]:
    return [job for job in jobs if job.record.params["recipe"] == PAPER]


def _draws(jobs: Sequence[ScoredCell]) -> list[float]:
    return [round(score, 4) for job in jobs for score in job.draws or [job.f_measure]]


def _figures(jobs: Sequence[ScoredCell]) -> dict[str, Any]:
    """One cell's entry in FILE."""
    defaults = _under_the_recipe(jobs)
    by_label = defaultdict(list)
    for job in sorted(jobs, key=lambda job: job not in defaults):
        by_label[job.record.tags.get(LABEL, job.record.params["recipe"])].append(job)
    readings = {label: _reading(own) for label, own in by_label.items()}
    scores = [*_draws(jobs), *(each["at_best_threshold"] for each in readings.values())]
    draws, published = _draws(defaults), defaults[0].published if defaults else None
    return {
        "published": published,
        "all_on": round(jobs[0].record.metrics["all_on_f_measure"], 4),
        "default": median(draws) if draws else None,
        "rounding": [min(draws), max(draws)] if draws else [],
        "verdict": verdicts.reach(published, draws) if published else None,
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


def _reading(jobs: Sequence[ScoredCell]) -> dict[str, Any]:
    """The paper gives no threshold. So the best one for the test is a reading too, of each."""

    def at_best_threshold(job: ScoredCell) -> float:
        curve = read_json(job.folder / "precision_recall.json")
        return max([job.f_measure, *(point["f_measure"] for point in curve)])

    return {
        "is_other": not _under_the_recipe(jobs),
        "f_measure": median(_draws(jobs)),
        "draws": _draws(jobs),
        "at_best_threshold": round(median(map(at_best_threshold, jobs)), 4),
    }


def _draws_table(cells: Readings) -> Table:
    rows = [["Cell", "Published", "Median", "Middle half", "Range", "Draws", "Published is"]]
    for name, cell in cells.items():
        if draws := cell["draws"]:
            middle = np.percentile(draws, [25, 75]).tolist() if len(draws) > 1 else []
            published = f"{cell['published']:.2f}" if cell["published"] else "-"
            figures = f"{cell['default']:.2f}", range_and_count(middle)[0], *range_and_count(draws)
            rows.append([name.upper(), published, *figures, cell["verdict"] or "-"])
    note = (
        f"A published figure is typical within {MARGIN:g} point of the middle half of the draws, "
        f"and possible within {MARGIN:g} point of their range.\nIt is out of reach if it is "
        f"further from all of {verdicts.MANY_DRAWS} or more."
    )
    return Table("Frame F in percent, under the authors' recipe", rows, note)


def _seeds_table(cells: Readings) -> Table:
    seeds = list(dict.fromkeys(seed for cell in cells.values() for seed in cell["by_seed"]))
    rows = [["Cell", *(f"Seed {seed}" for seed in seeds), "Widest gap"]]
    for name, cell in cells.items():
        if len(found := cell["by_seed"]) > 1:
            figures = (f"{found[seed]:.1f}" if seed in found else "-" for seed in seeds)
            rows.append([name.upper(), *figures, f"{np.ptp([*found.values()]):.1f}"])
    return Table("What `make reproduce` gives with each draws.seed", rows)


def _readings_table(cells: Readings) -> Table:
    header = ["Cell", "Published", "Reading", "Median", "Range", "Draws"]
    rows = [[*header, "Range misses it by", "At the best threshold"]]
    for name, cell in cells.items():
        published = cell["published"]
        start = [name.upper(), f"{published:.2f}" if published else "-"]
        for label, each in cell["readings"].items():
            figures = f"{each['f_measure']:.2f}", *range_and_count(each["draws"])
            gap = f"{verdicts.miss(published, each['draws']):.1f}" if published else "-"
            rows.append([*start, label, *figures, gap, f"{each['at_best_threshold']:.2f}"])
            start = ["", ""]
    note = "The best threshold is that for the test's own labels, on each seed's median draw."
    return Table("Frame F in percent, under each reading of the paper", rows, note)
