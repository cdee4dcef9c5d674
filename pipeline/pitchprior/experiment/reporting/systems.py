"""The tables of whole pieces, and the reliability of the confidence."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.tables import Table
from pitchprior.plots.curves import reliability_figure
from pitchprior.spectral.settings import SpectralSettings

Metrics = Mapping[str, float]
Rows = Mapping[str, Mapping[str, Metrics]]  # by a system's label, and by data set


def report_systems(done: Sequence[Outcome], folder: Path) -> Exhibit:
    """A table with a row for each system and a column for each data set.

    Tables of offsets, delays, velocities and beats follow, where there are any. It writes
    scores.json to `folder`, with the metrics by system and data set.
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
    labels = labels if len(set(labels.values())) == len(labels) else {name: name for name in labels}
    rows = {labels[system]: row for system, row in scores.items()}
    kinds = accuracy_table, offset_table, delay_table, velocity_table, beat_table
    tables = [each(rows) for each in kinds]
    return Exhibit(tables, {"reliability": reliability_figure(confidences)} if confidences else {})


def accuracy_table(rows: Rows) -> Table:
    """Note F and frame F."""
    entry = _pair("note_f_measure", "f_measure")
    return _table("Whole pieces, in percent", "Note F / frame F", _entries(rows, entry))


def offset_table(rows: Rows) -> Table:
    """Note F where a note's end must be right too."""
    entries = _entries(rows, _pair("note_offset_f_measure"))
    return _table("Notes' ends, in percent", "Note F with offsets", entries)


def delay_table(rows: Rows) -> Table:
    """Of the systems that run live."""
    entries = _entries(rows, _pair("delay_median_ms", "delay_p95_ms", decimals=(0, 0)))
    return _table("Delay of the live mode", "Delay in ms: median / 95th percentile", entries)


def velocity_table(rows: Rows) -> Table:
    """Of the systems and the sets that have velocities."""
    entry = _pair("note_velocity_f_measure", "velocity_correlation", decimals=(1, 2))
    return _table("Velocity", "Note F with velocity / correlation", _entries(rows, entry))


def beat_table(rows: Rows) -> Table:
    """Of the sets that have beats: librosa, and each system without and with the hints."""
    baseline = _entries(rows, _pair("librosa_beat_f_measure", "it finds no bars"))
    entries = {"librosa": {data: text for row in baseline.values() for data, text in row.items()}}
    for label, row in rows.items():
        for prefix, remark in (("", ""), ("hinted_", ", with both hints")):
            entry = _pair(f"{prefix}beat_f_measure", f"{prefix}downbeat_f_measure")
            entries |= _entries({label + remark: row}, entry)
    return _table("Beats", "Beat F / downbeat F", entries)


def _pair(*keys: str, decimals: tuple[int, int] = (1, 1)) -> Callable[[Metrics], str]:
    """Shows up to two metrics, or nothing without the first."""

    def entry(found: Metrics) -> str:
        figures = (f"{found[k]:.{n}f}" if k in found else "-" for k, n in zip(keys, decimals))
        return " / ".join(figures) if keys[0] in found else ""

    return entry


def _entries(rows: Rows, entry: Callable[[Metrics], str]) -> dict[str, dict[str, str]]:
    return {
        label: {data: text for data, found in row.items() if (text := entry(found))}
        for label, row in rows.items()
    }


def _table(title: str, corner: str, entries: Mapping[str, Mapping[str, str]]) -> Table:
    """Without the rows and the columns that have no entry."""
    widest_first = sorted(entries.values(), key=len, reverse=True)
    sets = list(dict.fromkeys(data for row in widest_first for data in row))
    rows = [
        [label, *(row.get(data, "-") for data in sets)] for label, row in entries.items() if row
    ]
    return Table(title, [[corner, *sets], *rows])
