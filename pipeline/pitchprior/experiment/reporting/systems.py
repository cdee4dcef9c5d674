"""Tables of scores on whole pieces, and a plot of how reliable the notes' confidences are."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.reporting import terms
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.tables import Table
from pitchprior.plots.curves import reliability_figure
from pitchprior.spectral.settings import SpectralSettings

Metrics = Mapping[str, float]
Rows = Mapping[str, Mapping[str, Metrics]]  # by a system's label, and by data set


def report_systems(done: Sequence[Outcome], folder: Path) -> Exhibit:
    """Make tables with a row for each system and a column for each data set.

    Accuracy comes first, then any offsets, delays, velocities and beats. The metrics are also
    written to scores.json in `folder`, by system and data set.
    """
    scores: dict[str, dict[str, Metrics]] = defaultdict(dict)
    confidences: dict[str, list[tuple[float, bool]]] = defaultdict(list)
    labels = {}
    for job in done:
        others = (f"{key}={value}" for key, value in job.swept.items() if key != "data")
        system = " ".join(others).replace("system=", "") or job.cell.name
        labels[system], data, model = str(job.label or system), job.data, job.cell.model
        frames = {f"frame_{key}": job.metrics[key] for key in ("precision", "recall", "f_measure")}
        scores[system][data] = job.metrics | frames
        if model.name == "spectral" and vars(model).get("spectral") == SpectralSettings():
            curve = "generic, all sets" if job.cell.learner.name == "generic" else data
            for recording in read_json(job.folder / "recordings.json").values():
                confidences[curve] += recording["outcomes"]
    write_json(folder / "scores.json", scores)
    are_distinct = len(set(labels.values())) == len(labels)
    rows = {labels[system] if are_distinct else system: row for system, row in scores.items()}
    kinds = accuracy_table, offset_table, delay_table, velocity_table, beat_table
    tables = [each(rows) for each in kinds]
    return Exhibit(tables, {"reliability": reliability_figure(confidences)} if confidences else {})


def accuracy_table(rows: Rows) -> Table:
    """Tabulate note F and frame F."""
    entries = _entries(rows, note_f_measure=1, f_measure=1)
    note = f"{terms.NOTE_F} {terms.FRAME_F}"
    return _table("Whole pieces, in percent", "Note F / frame F", entries, note)


def offset_table(rows: Rows) -> Table:
    """Tabulate note F where a note's offset must be right as well as its onset."""
    entries = _entries(rows, note_offset_f_measure=1)
    return _table("Notes with their offsets, in percent", "Note F with offsets", entries)


def delay_table(rows: Rows) -> Table:
    """Tabulate how long after its onset each live system reports a note."""
    entries = _entries(rows, delay_median_ms=0, delay_p95_ms=0)
    return _table("Delay of the live mode", "Delay in ms: median / 95th percentile", entries)


def velocity_table(rows: Rows) -> Table:
    """Tabulate the velocity scores of the systems and data sets that have velocities."""
    entries = _entries(rows, note_velocity_f_measure=1, velocity_correlation=2)
    return _table("Velocity", "Note F with velocity / correlation", entries)


def beat_table(rows: Rows) -> Table:
    """Tabulate beat and downbeat F: of librosa, and of each system without and with hints."""
    baseline = _entries(rows, librosa_beat_f_measure=1).values()  # librosa finds no downbeats
    entries = {"librosa": {data: f"{text} / -" for row in baseline for data, text in row.items()}}
    for label, row in rows.items():
        entries |= _entries({label: row}, beat_f_measure=1, downbeat_f_measure=1)
        hinted = {f"{label}, with both hints": row}
        entries |= _entries(hinted, hinted_beat_f_measure=1, hinted_downbeat_f_measure=1)
    title = "Beats, in percent (the hints are the true metre and tempo)"
    return _table(title, "Beat F / downbeat F", entries)


def _entries(rows: Rows, **decimals: int) -> dict[str, dict[str, str]]:
    """Format the metrics that `decimals` names as "a / b", wherever the first of them exists."""

    def entry(found: Metrics) -> str:
        return " / ".join(f"{found[k]:.{n}f}" if k in found else "-" for k, n in decimals.items())

    first = next(iter(decimals))
    return {
        label: {data: entry(found) for data, found in row.items() if first in found}
        for label, row in rows.items()
    }


def _table(title: str, corner: str, entries: Mapping[str, Mapping[str, str]], *notes: str) -> Table:
    """Lay out `entries` by system and data set, without empty rows or columns."""
    widest_first = sorted(entries.values(), key=len, reverse=True)
    sets = list(dict.fromkeys(data for row in widest_first for data in row))
    rows = [
        [label, *(row.get(data, "-") for data in sets)] for label, row in entries.items() if row
    ]
    return Table(title, [[corner, *sets], *rows], notes)
