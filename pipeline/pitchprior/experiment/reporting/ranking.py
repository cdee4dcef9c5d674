"""A ranking of methods over several tests, with paired intervals and verdicts on the claims."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from pitchprior.experiment.config.paths import AS_LEARNT
from pitchprior.experiment.data.dataset import SYNTHETIC
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.reporting import terms, verdicts
from pitchprior.experiment.reporting.cells import range_suffix
from pitchprior.experiment.reporting.comparison import POOLED, Comparison
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.grid import by_model_and_learner
from pitchprior.experiment.reporting.statistics import MEASURES, claims, over_tests
from pitchprior.experiment.reporting.tables import Table
from pitchprior.plots.ranks import comparison_figure

FILE = "ranking.json"
CONTROL = "untrained"  # the learner that reads no audio

_SUMMARY_NOTES = (
    terms.FRAME_F,
    terms.MODELS,
    f"{terms.LEARNERS} The control, `untrained`, uses nominal harmonics and reads no audio.",
    "Our settings widen each kernel's spectral peaks and even out their weights. “Kernels as "
    "learnt” leaves that step out, and so compares the learners themselves.",
)
_SCORES_NOTE = "The best method comes first, by the sum of its mean frame F and mean note F."
_CLAIMS_NOTE = "Over all tests, a verdict stands if most tests give it and none gives another."

Ranking = Mapping[str, Any]  # the content of FILE


def rank(comparison: Comparison) -> dict[str, Any]:
    """Rank the methods, using only the data sets on which all of them ran.

    The result holds `baseline`; `cells` by test, method and measure, with the best method first;
    and `claims` by test and measure. The test "mean" is the mean over the data sets.
    """
    jobs, scores = comparison.jobs, comparison.scores()
    every = {cell for cell, _ in jobs}
    sets = [name for name, own in scores.items() if name != POOLED and own.keys() == every]
    if not sets:
        return {"cells": {}, "claims": {}}
    tests = {name: name for name in sets} | {POOLED: POOLED if len(sets) > 1 else sets[0]}
    results = {test: comparison.resampled[name] for test, name in tests.items()}
    order = sorted(results[POOLED], key=lambda cell: -results[POOLED][cell][:, 0].sum())
    cells = {test: {cell: scores[name][cell] for cell in order} for test, name in tests.items()}
    for (cell, data), scored in jobs.items():
        if data in sets and scored.draws:
            cells[data][cell]["frame"]["draws"] = scored.draws

    draws = {cell: len(jobs[cell, sets[0]].draws) for cell in order}
    is_synthetic = any(job.data == SYNTHETIC for job in jobs.values())
    evidence = [] if is_synthetic else order  # synthetic audio is no evidence for a claim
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
    """Make a ranking's tables and figures, including any for the kernels as learnt."""
    if not ranking["cells"]:
        rows = [["No ranking"], ["No data set has results for every method."]]
        return Exhibit([Table("Methods, best first", rows)])
    figures = {"sweep": _figure(ranking)}
    if not ranking.get(AS_LEARNT, {}).get("cells"):
        return Exhibit(_tables(ranking, "Ranking"), figures)
    parts = {"Kernels as learnt": ranking[AS_LEARNT], "Our settings": ranking}
    tables = [table for title, part in parts.items() for table in _tables(part, title)]
    figures[AS_LEARNT] = _figure(ranking[AS_LEARNT])
    return Exhibit([_summary(parts), *tables], figures)


def _figure(ranking: Ranking) -> Figure:
    return comparison_figure(ranking["cells"], ranking["baseline"], POOLED)


def _summary(parts: Mapping[str, Ranking]) -> Table:
    """Tabulate the mean frame F of the paper's models by learner, for each of the rankings."""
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
    title = "Frame F in percent, as the mean over the tests"
    return Table(title, [["Settings", *header], *rows], _SUMMARY_NOTES)


def _tables(ranking: Ranking, title: str) -> list[Table]:
    scores = [_scores(ranking, measure, title) for measure in MEASURES]
    return [*scores, _claims(ranking["claims"], title)]


def _scores(ranking: Ranking, measure: str, title: str) -> Table:
    def shown(score: Mapping[str, Any]) -> str:
        return f"{score['f_measure']:.1f}{range_suffix(score.get('draws', ()))}"

    tests, baseline = ranking["cells"], ranking["baseline"]
    rows = [["Method", *tests, f"Difference from {baseline}"]]
    for cell, by_measure in tests[POOLED].items():
        mean = by_measure[measure]
        gap = verdicts.signed(mean["less_baseline"], mean["less_baseline_interval"])
        entries = (shown(test[cell][measure]) for test in tests.values())
        rows.append([cell, *entries, "" if cell == baseline else gap])
    definition = terms.FRAME_F if measure == "frame" else terms.NOTE_F
    notes = definition, _SCORES_NOTE, f"The last column compares the means. {terms.PAIRED}"
    return Table(f"{title}: {measure} F in percent", rows, notes)


def _claims(tests: Mapping[str, Any], title: str) -> Table:
    rows = [["Claim", "Test", *verdicts.HEADER, "Verdict by note F"]]
    for number, claim in enumerate(tests[POOLED]["frame"]):
        for place, (test, by_measure) in enumerate(tests.items()):
            frame, note = (by_measure[measure][number] for measure in MEASURES)
            names = ["" if place else claim["claim"], "all" if test == POOLED else test]
            rows.append([*names, *verdicts.entries_of(frame), note["verdict"]])
    notes = *verdicts.NOTES, _CLAIMS_NOTE
    return Table(f"{title}: the paper's claims, by frame F", rows, notes)
