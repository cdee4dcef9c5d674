"""Which column of a label table is which: from its header, or else from its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from pitchprior.io.cells import SEPARATORS, number, split
from pitchprior.io.names import pitch_from_name

# A heading takes the first role that shares a word with it, so "end time" is not a start.
_ROLES = {
    "confidence": {"confidence"},
    "velocity": {"velocity", "vel", "level"},
    "duration": {"duration", "dur", "length"},
    "end": {"end", "offset", "offsets", "off", "stop", "endtime", "offsettime", "to"},
    "start": {"start", "onset", "onsets", "on", "begin", "starttime", "onsettime", "from"},
    "ignored": {"bend", "id", "index", "channel", "track", "instrument"},
    "pitch": {"pitch", "midi", "midipitch", "midinote", "hz", "frequency", "freq", "f0"},
    "note": {"note", "key", "value", "notenumber", "notename"},
    "label": {"label", "name"},
    "time": {"time"},
}
_FALLBACKS = {"pitch": ("note", "label"), "start": ("time",)}
_OTHER_TIME_UNITS = {"beat", "beats", "tick", "ticks", "sample", "samples", "frame", "frames"}
_MILLISECONDS = {"ms", "msec", "milliseconds"}
_LOWEST_PITCH = 12  # below it, a number is more likely a time


@dataclass(frozen=True)
class Layout:
    columns: dict[str, int]  # role: index
    pitch_unit: str | None = None  # "midi" or "hz", where the header says so
    seconds: dict[str, float] = field(default_factory=dict)  # per unit of a time column

    @property
    def complete(self) -> bool:
        roles = self.columns.keys()
        return {"start", "pitch"} <= roles and bool({"end", "duration"} & roles)


def layout_from_header(line: str, separator: str) -> Layout | None:
    """MAPS separates its header otherwise than its rows, so every separator is tried."""
    line = line.lstrip("#% ") if line.lstrip(" ")[:1] in "#%" and line[1:2] != separator else line
    layouts = [_named_layout(split(line, each)) for each in (separator, *SEPARATORS)]
    return next((layout for layout in layouts if layout.complete), None)


def _named_layout(headings: Sequence[str]) -> Layout:
    spaced = (re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).lower() for heading in headings)
    words = [set(re.findall(r"[a-z]+0?", heading)) for heading in spaced]
    columns: dict[str, int] = {}
    for index in sorted(range(len(words)), key=lambda i: bool(words[i] & _OTHER_TIME_UNITS)):
        role = next((role for role, known in _ROLES.items() if known & words[index]), "ignored")
        columns.setdefault(role, index)
    for role, others in _FALLBACKS.items():
        for other in others:
            if other in columns:
                columns.setdefault(role, columns[other])
    named = " ".join(words[columns["pitch"]]) if "pitch" in columns else ""
    unit = "hz" if re.search("hz|freq|f0", named) else "midi" if "midi" in named else None
    seconds = {}
    for role in {"start", "end", "duration"} & columns.keys():
        if words[columns[role]] & _OTHER_TIME_UNITS:
            seconds[role] = float("nan")
        elif words[columns[role]] & _MILLISECONDS:
            seconds[role] = 0.001
    return Layout(columns, unit, seconds)


_USUAL_LAYOUTS = (
    Layout({"start": 0, "end": 1, "pitch": 2, "velocity": 3}),  # MAPS, mir_eval, Audacity
    Layout({"start": 0, "pitch": 1, "duration": 2}),  # Sonic Visualiser
    Layout({"pitch": 0, "start": 1, "end": 2}),
)


def layout_from_values(rows: Sequence[Sequence[str]]) -> Layout | None:
    """The usual layout that makes sense of most rows; None if none fits half of them."""

    def sensible(layout: Layout, row: Sequence[str]) -> bool:
        cells = {role: row[i] for role, i in layout.columns.items() if i < len(row)}
        start, end, duration, pitch = (
            number(cells.get(role, "")) for role in ("start", "end", "duration", "pitch")
        )
        pitch = pitch or pitch_from_name(cells.get("pitch", ""))
        if start is None or pitch is None or pitch < _LOWEST_PITCH:
            return False
        # A "duration" as large as a pitch is one: the row is start, duration, pitch.
        return end >= start if end is not None else 0 <= (duration or -1) < 2 * _LOWEST_PITCH

    counts = [sum(sensible(layout, row) for row in rows) for layout in _USUAL_LAYOUTS]
    return _USUAL_LAYOUTS[counts.index(max(counts))] if 2 * max(counts) >= len(rows) else None
