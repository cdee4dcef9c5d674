"""Cells ranked over several tests, with paired intervals and the verdicts on the claims."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from pitchprior.experiment.config.paths import AS_LEARNT
from pitchprior.experiment.data.dataset import SYNTHETIC
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.reporting import verdicts
from pitchprior.experiment.reporting.cells import spread
from pitchprior.experiment.reporting.comparison import POOLED, Comparison
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.grid import by_model_and_learner
from pitchprior.experiment.reporting.statistics import (
    MEASURES,
    claims,
    over_tests,
)
from pitchprior.experiment.reporting.tables import Table
from pitchprior.plots.ranks import comparison_figure

FILE = "ranking.json"
CONTROL = "untrained"  # the learner that never heard the instrument

Ranking = Mapping[str, Any]  # what FILE holds


def rank(comparison: Comparison) -> dict[str, Any]:
    """Only the data sets that every cell has are used.

    The result has the `baseline`, `cells` by test, cell and measure, best cell first, and `claims`
    by test and measure. The test "mean" is that over the sets.
    """
    entrants, figures = comparison.jobs, comparison.figures()
    every = {cell for cell, _ in entrants}
    sets = [name for name, own in figures.items() if name != POOLED and own.keys() == every]
    if not sets:
        return {"cells": {}, "claims": {}}
    tests = {name: name for name in sets} | {POOLED: POOLED if len(sets) > 1 else sets[0]}
    results = {test: comparison.resampled[name] for test, name in tests.items()}
    order = sorted(results[POOLED], key=lambda cell: -results[POOLED][cell][:, 0].sum())
    cells = {test: {cell: figures[name][cell] for cell in order} for test, name in tests.items()}
    for (cell, data), scored in entrants.items():
        if data in sets and scored.draws:
            cells[data][cell]["frame"]["draws"] = scored.draws

    draws = {cell: len(entrants[cell, sets[0]].draws) for cell in order}
    is_synthetic = any(job.data == SYNTHETIC for job in entrants.values())  # it bears on no claim
    evidence = [] if is_synthetic else order
    judged = {
        test: {
            measure: claims({cell: each[cell][index] for cell in evidence}, draws)
            for index, measure in enumerate(MEASURES)
        }
        for test, each in results.items()
    }
    for measure, on_mean in judged[POOLED].items():
        on_each = zip(*(judged[name][measure] for name in sets))
        on_mean[:] = map(over_tests, on_mean, on_each)
    return {"baseline": comparison.baseline, "cells": cells, "claims": judged}


def ranking_exhibit(ranking: Ranking) -> Exhibit:
    """Its tables and figures, with those of the kernels as learnt if it has them."""
    if not ranking["cells"]:
        excuse = [["No ranking"], ["No data set has results for every cell."]]
        return Exhibit([Table("The cells, best first", excuse)])
    figures = {"sweep": _figure(ranking)}
    if not ranking.get(AS_LEARNT, {}).get("cells"):
        return Exhibit(_tables(ranking, "The cells"), figures)
    parts = {"Kernels as learnt": ranking[AS_LEARNT], "Our recipe": ranking}
    tables = [table for title, part in parts.items() for table in _tables(part, title)]
    figures[AS_LEARNT] = _figure(ranking[AS_LEARNT])
    return Exhibit([_summary(parts), *tables], figures)


def _figure(ranking: Ranking) -> Figure:
    return comparison_figure(ranking["cells"], ranking["baseline"], POOLED)


def _summary(parts: Mapping[str, Ranking]) -> Table:
    """The paper's models by learner, once for each part."""
    rows = []
    for title, part in parts.items():
        means = part["cells"][POOLED]
        header, *body = by_model_and_learner(
            {
                (model, learner): f"{means[name]['frame']['f_measure']:.1f}"
                for model in paper.MODELS
                for learner in (CONTROL, *paper.LEARNERS)
                if (name := f"{model}-{learner}") in means
            }
        )
        rows += [[title, *row] for row in body]
    return Table("Frame F in percent, as the mean over the tests", [["Recipe", *header], *rows])


def _tables(ranking: Ranking, title: str) -> list[Table]:
    scores = [_scores(ranking, measure, title) for measure in MEASURES]
    return [*scores, _claims(ranking["claims"], title)]


def _scores(ranking: Ranking, measure: str, title: str) -> Table:
    def shown(figures: Mapping[str, Any]) -> str:
        draws = f" ({spread(figures['draws'])})" if "draws" in figures else ""
        return f"{figures['f_measure']:.1f}{draws}"

    tests, baseline = ranking["cells"], ranking["baseline"]
    rows = [["Cell", *tests, f"Mean less {baseline}"]]
    for cell, by_measure in tests[POOLED].items():
        mean = by_measure[measure]
        gap = verdicts.signed(mean["less_baseline"], mean["less_baseline_interval"])
        figures = (shown(test[cell][measure]) for test in tests.values())
        rows.append([cell, *figures, "" if cell == baseline else gap])
    note = "The order is by frame F and note F together. Differences have paired 95 % intervals."
    return Table(f"{title}: {measure} F in percent", rows, note)


def _claims(tests: Mapping[str, Any], title: str) -> Table:
    rows = [["Claim", "Test", *verdicts.HEADER, "By note F"]]
    for number, claim in enumerate(tests[POOLED]["frame"]):
        for place, (test, by_measure) in enumerate(tests.items()):
            frame, note = (by_measure[measure][number] for measure in MEASURES)
            names = ["" if place else claim["claim"], "all" if test == POOLED else test]
            rows.append([*names, *verdicts.cells_of(frame), note["verdict"]])
    overall = "Over all tests, a verdict stands if most give it and none gives another."
    return Table(f"{title}: the paper's claims, by frame F", rows, f"{verdicts.NOTE}\n{overall}")
