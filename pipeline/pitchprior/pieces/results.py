"""Scores of every system on every set: the tables, the reliability plot and the MLflow runs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

from pitchprior.core.console import table
from pitchprior.core.files import read_json, write_json, write_text
from pitchprior.experiment.config import load_config
from pitchprior.experiment.tracking import Record, Tracker
from pitchprior.io.labels import read_notes
from pitchprior.pieces import ablation
from pitchprior.pieces.steps import WORK, recordings, reference_notes
from pitchprior.plots.curves import reliability_figure
from pitchprior.plots.style import save
from pitchprior.scoring import match_notes, score_notes

_REPORTS = Path("reports", "pieces")
_SYSTEMS = {
    "basic_pitch": "Basic Pitch",
    "nmf": "Plain supervised NMF",
    "generic": "pitchprior, generic",
    "calibrated": "pitchprior, calibrated",
}
Scores = dict[str, dict[str, dict[str, float]]]  # by system, set and name


def report(names: Sequence[str]) -> None:
    names = [name for name in names if recordings(name)]
    scores: Scores = defaultdict(dict)
    outcomes: dict[str, list[tuple[float, bool]]] = defaultdict(list)
    for name in names:
        references = {path.stem: reference_notes(path) for path in recordings(name)}
        for system in {**_SYSTEMS, **ablation.LABELS}:
            files = {stem: _notes_file(name, system, stem) for stem in references}
            if not all(file.exists() for file in files.values()):
                continue
            pairs = [(references[stem], read_notes(file)) for stem, file in files.items()]
            pieces = [score_notes(*pair) for pair in pairs]
            scores[system][name] = {key: fmean(each[key] for each in pieces) for key in pieces[0]}
            for reference, notes in pairs if system in ("generic", "calibrated") else ():
                hits = {index for _, index in match_notes(reference, notes)}
                label = name if system == "calibrated" else "generic, all sets"
                outcomes[label] += [(n.confidence or 0, i in hits) for i, n in enumerate(notes)]

    tables = (_table(scores, labels, names) for labels in (_SYSTEMS, ablation.LABELS))
    text = "\n\n".join(tables) + "\n"
    write_json(_REPORTS / "scores.json", scores)
    write_text(_REPORTS / "table.md", text)
    save(reliability_figure(outcomes), _REPORTS / "reliability.png")
    print(f"{text}\nThe tables and the reliability plot are in {_REPORTS}")
    _log(scores)


def _notes_file(name: str, system: str, stem: str) -> Path:
    if system == "basic_pitch":
        return WORK / name / system / f"{stem}_basic_pitch.csv"
    return WORK / name / "notes" / system / f"{stem}.csv"


def _table(scores: Scores, labels: Mapping[str, str], names: Sequence[str]) -> str:
    def entry(system: str, name: str) -> str:
        found = scores[system].get(name)
        return f"{found['note_f_measure']:.1f} / {found['frame_f_measure']:.1f}" if found else "-"

    rows = [[label, *(entry(system, name) for name in names)] for system, label in labels.items()]
    return table([["Note F / frame F", *names], *rows])


def _log(scores: Scores) -> None:
    root = Path.cwd()
    tracker = Tracker(load_config(root).tracking.branch("pieces"), root)
    for system in _SYSTEMS:
        for name, metrics in scores[system].items():
            if system == "calibrated":
                metrics = metrics | read_json(WORK / name / "instrument" / "time.json")
            tracker.log(f"{name} {system}", Record({"set": name, "system": system}, metrics))
