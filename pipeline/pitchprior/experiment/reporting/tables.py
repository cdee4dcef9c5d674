"""The report's tables, shared by the terminal, the Markdown file and the HTML page."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from pitchprior.core.console import table
from pitchprior.core.files import read_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import STAND_IN_NOTICE
from pitchprior.experiment.reporting import paper

_DETAILS = {
    "precision": "Precision",
    "recall": "Recall",
    "chords_f_measure": "Chords F",
    "note_f_measure": "Note F",
    "all_on_f_measure": "All-on F",
}


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[list[str]]  # the first is the header


def report_tables(models: Sequence[str], learners: Sequence[str]) -> list[Table]:
    scores, statistics = read_json(paths.SCORES), read_json(paths.STATISTICS)
    separation = read_json(paths.SEPARATION)

    def beside_paper(model: str, learner: str) -> str:
        published = paper.F_MEASURE[model].get(learner)
        return ours(model, learner) + (f" ({published:.2f})" if published else "")

    def ours(model: str, learner: str) -> str:
        return f"{scores[f'{model}-{learner}']['f_measure']:.2f}"

    def grid(models: Iterable[str], entry: Callable[[str, str], str]) -> list[list[str]]:
        rows = [[m.upper(), *(entry(m, learner) for learner in learners)] for m in models]
        return [["Model", *map(str.upper, learners)], *rows]

    details = [["Cell", "F", "95 % interval", *_DETAILS.values()]]
    for cell, metrics in scores.items():
        others = (f"{metrics[key]:.2f}" if key in metrics else "-" for key in _DETAILS)
        interval = _interval(statistics["intervals"][cell])
        details.append([cell, f"{metrics['f_measure']:.2f}", interval, *others])
    claims = [["Claim", "Verdict", "Statistic", "Value", "95 % interval"]] + [
        [c["claim"], c["verdict"], c["statistic"], f"{c['estimate']:.2f}", _interval(c["interval"])]
        for c in statistics["claims"]
    ]
    ratios = [["Pitch", "SI-SDR (dB)"]] + [
        [p, f"{v:.1f}"] for p, v in separation["si_sdr_db"].items()
    ]
    if len(ratios) == 1:
        ratios.append(["all", "not scored: the recording has no stems, or they could not be had"])
    tables = [
        Table(
            "Frame F-measure in percent (the paper's, on its guitar, in brackets)",
            grid([model for model in models if model in paper.MODELS], beside_paper),
        ),
        Table(
            "Beyond the paper: all pitches at once",
            grid([model for model in models if model not in paper.MODELS], ours),
        ),
        Table("Separation", ratios),
        Table("The paper's claims", claims),
        Table("Every cell", details),
    ]
    return [each for each in tables if len(each.rows) > 1]


def as_text(tables: list[Table], recording: str, stand_in: bool) -> str:
    parts = [f"Recording: {recording}", *([STAND_IN_NOTICE] if stand_in else [])]
    return "\n\n".join(parts + [f"{each.title}\n\n{table(each.rows)}" for each in tables]) + "\n"


def _interval(bounds: list[float]) -> str:
    return f"{bounds[0]:.2f} to {bounds[1]:.2f}"
