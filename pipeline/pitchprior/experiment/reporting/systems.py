"""The tables of whole pieces, and the reliability of the confidence."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.config.specs import Generic, SpectralModel
from pitchprior.experiment.reporting.exhibit import Exhibit
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.tables import Table
from pitchprior.plots.curves import reliability_figure
from pitchprior.spectral.settings import SpectralSettings

_HINTS = {"": "", "hinted_": ", with both hints"}


def report_systems(done: Sequence[Outcome], folder: Path) -> Exhibit:
    """A table with a row for each system and a column for each data set.

    Tables of delays, velocities and beats follow, where there are any. It writes scores.json to
    `folder`.
    """
    scores: dict[str, dict[str, dict[str, float]]] = defaultdict(dict)
    confidences: dict[str, list[tuple[float, bool]]] = defaultdict(list)
    labels = {}
    for each in done:
        others = (f"{key}={value}" for key, value in each.swept.items() if key != "data")
        system = " ".join(others).replace("system=", "") or each.cell.name
        labels[system], data = str(each.label or system), each.cell.data.name
        frames = {f"frame_{key}": each.metrics[key] for key in ("precision", "recall", "f_measure")}
        scores[system][data] = each.metrics | frames
        if each.cell.model == SpectralModel(name="spectral", spectral=SpectralSettings()):
            curve = "generic, all sets" if isinstance(each.cell.learner, Generic) else data
            for recording in read_json(each.folder / "recordings.json").values():
                confidences[curve] += recording["outcomes"]

    def entry(found: dict[str, float] | None) -> str:
        return f"{found['note_f_measure']:.1f} / {found['f_measure']:.1f}" if found else "-"

    sets = list(dict.fromkeys(each.cell.data.name for each in done))
    rows = [
        [labels[name], *(entry(row.get(data)) for data in sets)] for name, row in scores.items()
    ]
    tables = [Table("Whole pieces, in percent", [["Note F / frame F", *sets], *rows])]
    delays = [
        [labels[name], *(_delay(row.get(data, {})) for data in sets)]
        for name, row in scores.items()
        if any("delay_median_ms" in found for found in row.values())
    ]
    tables += [
        Table(
            "Delay of the live mode", [["Delay in ms: median / 95th percentile", *sets], *delays]
        ),
        Table("Velocity", _velocity_rows(scores, labels, sets)),
        Table("Beats", _beat_rows(scores, labels, sets)),
    ]
    write_json(folder / "scores.json", scores)
    return Exhibit(tables, {"reliability": reliability_figure(confidences)})


def _velocity_rows(
    scores: Mapping[str, Mapping[str, dict[str, float]]],
    labels: Mapping[str, str],
    sets: Sequence[str],
) -> list[list[str]]:
    """With a header, for the systems and the sets that have velocities. Empty if none has."""
    entries = {
        (name, data): _velocity(found)
        for name, row in scores.items()
        for data, found in row.items()
        if "note_velocity_f_measure" in found
    }
    columns = [data for data in sets if any((name, data) in entries for name in scores)]
    rows = [
        [labels[name], *(entries.get((name, data), "-") for data in columns)]
        for name in dict.fromkeys(name for name, _ in entries)
    ]
    return [["Note F with velocity / correlation", *columns], *rows] if rows else []


def _beat_rows(
    scores: Mapping[str, Mapping[str, dict[str, float]]],
    labels: Mapping[str, str],
    sets: Sequence[str],
) -> list[list[str]]:
    """With a header, for the sets that have beats. Empty if none has."""
    entries: dict[str, dict[str, str]] = defaultdict(dict)
    for name, row in scores.items():
        for data, found in row.items():
            if "librosa_beat_f_measure" in found:
                entries["librosa"][data] = f"{found['librosa_beat_f_measure']:.1f} / -"
            for prefix, remark in _HINTS.items() if "beat_f_measure" in found else ():
                pair = (found[f"{prefix}{kind}_f_measure"] for kind in ("beat", "downbeat"))
                entries[f"{labels[name]}{remark}"][data] = " / ".join(f"{f:.1f}" for f in pair)
    columns = [data for data in sets if any(data in row for row in entries.values())]
    rows: list[list[str]] = [
        [label, *(row.get(data, "-") for data in columns)] for label, row in entries.items()
    ]
    return [["Beat F / downbeat F", *columns], *rows] if rows else []


def _velocity(found: dict[str, float]) -> str:
    correlation = f"{found['velocity_correlation']:.2f}" if "velocity_correlation" in found else "-"
    return f"{found['note_velocity_f_measure']:.1f} / {correlation}"


def _delay(found: dict[str, float]) -> str:
    return " / ".join(f"{v:.0f}" for key, v in found.items() if key.startswith("delay_")) or "-"
