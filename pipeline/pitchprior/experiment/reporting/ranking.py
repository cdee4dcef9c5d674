"""Cells ranked over several tests, with paired intervals and the verdicts on the claims."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from pitchprior.core.arrays import Array
from pitchprior.experiment.config.paths import AS_LEARNT
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.data.dataset import SYNTHETIC
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.reporting import verdicts
from pitchprior.experiment.reporting.cells import ScoredCell, spread
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.grid import by_model_and_learner
from pitchprior.experiment.reporting.statistics import (
    MEASURES,
    bootstrap,
    claims,
    interval,
    over_tests,
)
from pitchprior.experiment.reporting.tables import Table
from pitchprior.plots.ranks import ranking_figure

FILE = "ranking.json"
_MEAN = "mean"

Ranking = Mapping[str, Any]  # what FILE holds


def rank(entrants: Mapping[tuple[str, str], ScoredCell], settings: Bootstrap) -> dict[str, Any]:
    """`entrants` is by cell and data set. Only the sets that every cell has are used.

    The result has `cells` by test, cell and measure, best cell first, and `claims` by test and
    measure. The test "mean" is that over the sets.
    """
    rows: dict[str, dict[str, ScoredCell]] = defaultdict(dict)
    for (cell, data), scored in entrants.items():
        rows[cell][data] = scored
    names = dict.fromkeys(data for _, data in entrants)
    sets = [name for name in names if all(name in row for row in rows.values())]
    if not sets:
        return {"cells": {}, "claims": {}}

    def resampled(chosen: list[str]) -> dict[str, Array]:
        tallies = {cell: [t for s in chosen for t in row[s].tallies] for cell, row in rows.items()}
        return bootstrap(tallies, settings)

    results = {name: resampled([name]) for name in sets} | {_MEAN: resampled(sets)}
    order = sorted(rows, key=lambda cell: -results[_MEAN][cell][:, 0].sum())
    cells = {
        test: {cell: _figures(each[cell], each[order[0]]) for cell in order}
        for test, each in results.items()
    }
    for (cell, data), scored in entrants.items():
        if data in sets and scored.draws:
            cells[data][cell]["frame"]["draws"] = scored.draws

    draws = {cell: len(row[sets[0]].draws) for cell, row in rows.items()}
    evidence = [] if SYNTHETIC in sets else list(rows)  # a synthetic sound bears on no claim
    judged = {
        test: {
            measure: claims({cell: each[cell][index] for cell in evidence}, draws)
            for index, measure in enumerate(MEASURES)
        }
        for test, each in results.items()
    }
    for measure, on_mean in judged[_MEAN].items():
        on_each = zip(*(judged[name][measure] for name in sets))
        on_mean[:] = map(over_tests, on_mean, on_each)
    return {"cells": cells, "claims": judged}


def ranking_exhibit(ranking: Ranking) -> Exhibit:
    """Its tables and figures, with those of the kernels as learnt if it has them."""
    if not ranking["cells"]:
        excuse = [["No ranking"], ["No data set has results for every cell."]]
        return Exhibit([Table("The cells, best first", excuse)])
    figures = {"sweep": ranking_figure(ranking["cells"], _MEAN)}
    if not ranking.get(AS_LEARNT, {}).get("cells"):
        return Exhibit(_tables(ranking, "The cells"), figures)
    parts = {"Kernels as learnt": ranking[AS_LEARNT], "Our recipe": ranking}
    tables = [table for title, part in parts.items() for table in _tables(part, title)]
    figures[AS_LEARNT] = ranking_figure(ranking[AS_LEARNT]["cells"], _MEAN)
    return Exhibit([_summary(parts), *tables], figures)


def _summary(parts: Mapping[str, Ranking]) -> Table:
    """The paper's models by learner, once for each part."""
    rows = []
    for title, part in parts.items():
        means = part["cells"][_MEAN]
        header, *body = by_model_and_learner(
            {
                (model, learner): f"{means[name]['frame']['f_measure']:.1f}"
                for model in paper.MODELS
                for learner in paper.LEARNERS
                if (name := f"{model}-{learner}") in means
            }
        )
        rows += [[title, *row] for row in body]
    return Table("Frame F in percent, as the mean over the tests", [["Recipe", *header], *rows])


def _tables(ranking: Ranking, title: str) -> list[Table]:
    scores = [_scores(ranking["cells"], measure, title) for measure in MEASURES]
    return [*scores, _claims(ranking["claims"], title)]


def _scores(tests: Mapping[str, Any], measure: str, title: str) -> Table:
    def shown(figures: Mapping[str, Any]) -> str:
        draws = f" ({spread(figures['draws'])})" if "draws" in figures else ""
        return f"{figures['f_measure']:.1f}{draws}"

    best = next(iter(tests[_MEAN].values()))[measure]
    rows = [["Cell", *tests, "Mean less the first's"]]
    for cell, by_measure in tests[_MEAN].items():
        mean = by_measure[measure]
        gap = verdicts.signed(mean["f_measure"] - best["f_measure"], mean["against_best"])
        figures = (shown(test[cell][measure]) for test in tests.values())
        rows.append([cell, *figures, "" if mean is best else gap])
    note = "The order is by frame F and note F together. Differences have paired 95 % intervals."
    return Table(f"{title}: {measure} F in percent", rows, note)


def _claims(tests: Mapping[str, Any], title: str) -> Table:
    rows = [["Claim", "Test", *verdicts.HEADER, "By note F"]]
    for number, claim in enumerate(tests[_MEAN]["frame"]):
        for place, (test, by_measure) in enumerate(tests.items()):
            frame, note = (by_measure[measure][number] for measure in MEASURES)
            names = ["" if place else claim["claim"], "all" if test == _MEAN else test]
            rows.append([*names, *verdicts.cells_of(frame), note["verdict"]])
    overall = "Over all tests, a verdict stands if most give it and none gives another."
    return Table(f"{title}: the paper's claims, by frame F", rows, f"{verdicts.NOTE}\n{overall}")


def _figures(own: Array, best: Array) -> dict[str, Any]:
    return {
        name: {"f_measure": row[0], "interval": interval(row), "against_best": interval(row - top)}
        for name, row, top in zip(MEASURES, own, best)
    }
