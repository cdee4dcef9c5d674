"""Cells ranked over several tests, with paired intervals and the verdicts on the claims."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pitchprior.core.arrays import Array, read_arrays
from pitchprior.core.console import table
from pitchprior.core.files import write_json
from pitchprior.experiment.config.schema import Bootstrap
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.statistics import MEASURES, bootstrap, claims, interval
from pitchprior.plots.ranks import ranking_figure
from pitchprior.plots.style import save

_MEAN = "mean"


def report_ranking(done: Sequence[Outcome], settings: Bootstrap, folder: Path) -> str:
    """Only the data sets that every cell has finished are compared."""
    tallies: dict[str, dict[str, list[Array]]] = defaultdict(dict)  # by cell and data set
    for each in done:
        others = (
            f"{k}={v}" for k, v in each.swept.items() if k not in ("data", "learner", "model")
        )
        stored = read_arrays(each.folder / "tallies.npz")
        tallies[" ".join([each.cell.name, *others])][each.cell.data.name] = list(stored.values())
    names = dict.fromkeys(each.cell.data.name for each in done)
    sets = [name for name in names if all(name in row for row in tallies.values())]
    if not sets:
        return "No data set has results for every cell, so there is no ranking."
    results = {
        test: bootstrap(
            {c: [t for s in chosen for t in row[s]] for c, row in tallies.items()}, settings
        )
        for test, chosen in ({name: [name] for name in sets} | {_MEAN: sets}).items()
    }
    mean = results[_MEAN]
    order = sorted(mean, key=lambda cell: -mean[cell][:, 0].sum())
    verdicts = {
        test: {name: claims({c: f[i] for c, f in cells.items()}) for i, name in enumerate(MEASURES)}
        for test, cells in results.items()
    }
    cells = {
        test: {cell: _figures(each, cell, order[0]) for cell in order}
        for test, each in results.items()
    }
    write_json(folder / "ranking.json", {"cells": cells, "claims": verdicts})
    save(ranking_figure(cells, _MEAN), folder / "sweep.png")

    rows = [["Note F / frame F", *results, "Note F less the best's", "Frame F less the best's"]]
    for cell in order:
        pairs = (f"{each[cell][1, 0]:.1f} / {each[cell][0, 0]:.1f}" for each in results.values())
        gaps = (mean[cell] - mean[order[0]])[::-1]
        rows.append(
            [cell, *pairs, *(_span(g[0], interval(g)) if cell != order[0] else "" for g in gaps)]
        )
    judged = [["Test", "Claim", "By note F", "By frame F"]] + [
        [
            test,
            pair[0]["claim"],
            *(f"{c['verdict']}: {_span(c['estimate'], c['interval'])}" for c in pair),
        ]
        for test, each in verdicts.items()
        for pair in zip(each["note"], each["frame"])
    ]
    return "\n\n".join(table(each) for each in (rows, judged) if len(each) > 1)


def _figures(results: Mapping[str, Array], cell: str, best: str) -> dict[str, Any]:
    return {
        name: {"f_measure": own[0], "interval": interval(own), "against_best": interval(own - top)}
        for name, own, top in zip(MEASURES, results[cell], results[best])
    }


def _span(value: float, bounds: Sequence[float]) -> str:
    return f"{value:+.1f} ({bounds[0]:+.1f} to {bounds[1]:+.1f})"
