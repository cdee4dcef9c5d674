"""Cells ranked over several tests, with paired intervals and the verdicts on the claims."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pitchprior.core.arrays import Array
from pitchprior.core.console import table
from pitchprior.core.files import write_json
from pitchprior.experiment.config.schema import Bootstrap
from pitchprior.experiment.reporting.statistics import (
    MEASURES,
    bootstrap,
    claims,
    interval,
    read_tallies,
)
from pitchprior.experiment.reporting.tables import Table
from pitchprior.plots.ranks import ranking_figure
from pitchprior.plots.style import save

_MEAN = "mean"


def report_ranking(
    folders: Mapping[tuple[str, str], Path], settings: Bootstrap, folder: Path
) -> str:
    """`folders` holds the results by cell and data set. Only sets that every cell has are used.

    Writes ranking.json and sweep.png to `folder`, and returns the tables.
    """
    tallies: dict[str, dict[str, list[Array]]] = defaultdict(dict)
    for (cell, data), place in folders.items():
        tallies[cell][data] = read_tallies(place)
    names = dict.fromkeys(data for _, data in folders)
    sets = [name for name in names if all(name in row for row in tallies.values())]
    if not sets:
        write_json(folder / "ranking.json", {"cells": {}, "claims": {}})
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
    write_json(folder / "ranking.json", ranking := {"cells": cells, "claims": verdicts})
    save(ranking_figure(cells, _MEAN), folder / "sweep.png")
    return "\n\n".join(table(each.rows) for each in ranking_tables(ranking) if len(each.rows) > 1)


def ranking_tables(ranking: Mapping[str, Any]) -> list[Table]:
    """From what ranking.json holds: the cells in their order, and the verdicts."""
    tests, measures = ranking["cells"], MEASURES[::-1]
    best = next(iter(tests[_MEAN].values()))
    rows = [["Note F / frame F", *tests, "Note F less the best's", "Frame F less the best's"]]
    for cell, mean in tests[_MEAN].items():
        pairs = (
            " / ".join(f"{t[cell][m]['f_measure']:.1f}" for m in measures) for t in tests.values()
        )
        gaps = (
            _span(mean[m]["f_measure"] - best[m]["f_measure"], mean[m]["against_best"])
            for m in measures
        )
        rows.append([cell, *pairs, *(("", "") if mean is best else gaps)])
    judged = [["Test", "Claim", "By note F", "By frame F"]] + [
        [
            test,
            pair[0]["claim"],
            *(f"{c['verdict']}: {_span(c['estimate'], c['interval'])}" for c in pair),
        ]
        for test, each in ranking["claims"].items()
        for pair in zip(each["note"], each["frame"])
    ]
    return [Table("The cells, best first", rows), Table("The paper's claims on it", judged)]


def _figures(results: Mapping[str, Array], cell: str, best: str) -> dict[str, Any]:
    return {
        name: {"f_measure": own[0], "interval": interval(own), "against_best": interval(own - top)}
        for name, own, top in zip(MEASURES, results[cell], results[best])
    }


def _span(value: float, bounds: Sequence[float]) -> str:
    return f"{value:+.1f} ({bounds[0]:+.1f} to {bounds[1]:+.1f})"
