"""Finding the role of each column of a label table, from its header or else from its values."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from pitchprior.io.labelling.cells import SEPARATORS, number, split
from pitchprior.io.names import pitch_from_name

RowCells = Sequence[str]
SAMPLES = math.nan  # seconds per unit, where only the user knows the rate
UNUSABLE = math.inf  # beats and ticks
_ROLES = {
    "confidence": "confidence",
    "velocity": "velocity vel level",
    "duration": "duration dur length",
    "end": "end offset offsets off stop endtime offsettime to",
    "start": "start onset onsets on begin starttime onsettime from",
    "voiced": "voiced voicing",
    "pitch": "pitch midipitch midinote frequency freq f0",
    "name": "key value notenumber notename label name",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("sample", "samples", "frame", "frames"), SAMPLES),
    **dict.fromkeys(("beat", "beats", "tick", "ticks", "bar", "bars"), UNUSABLE),
}
_FILLERS = {"time", "times", "timestamp", "note", "midi", "hz", "number", "num", "in", "of", "the"}
# With one of these, a heading is about something else, whatever its other words.
_QUALIFIERS = {"class", "tuning", "bend", "id", "index", "channel", "track", "instrument", "error"}
_QUALIFIERS |= {"deviation", "cents", "signature", "row", "count", "octave"}
_CLOCK_FORMAT = re.compile(r"[hms]+:[hms:.,]+")
_MUSICNET = "start_time,end_time,instrument,note,start_beat,end_beat,note_value"
_MUSICNET_RATE = 44_100
_RESTS = {"n", "r", "rest", "-", "x", "none", "sil", "silence", "n.c."}
LOWEST_PITCH, _LOWEST_KEY = 12, 21  # below MIDI 12, a number is more likely a time
LONGEST_USUAL_S = 30  # the longest usual note


@dataclass(frozen=True)
class TableLayout:
    """Which column has which role, and the units that the header states."""

    columns: dict[str, int]  # role: index
    pitch_unit: str | None = None  # "midi" or "hz", where the header says so
    seconds: dict[str, float] = field(default_factory=dict)  # seconds per stated unit, by role
    voices: tuple[int, ...] = ()  # further columns of a frame's pitches, as in freq1,freq2
    open_from: int | None = None  # a frame's cells from this index on are pitches too

    @property
    def has_notes(self) -> bool:
        """Whether the rows are notes rather than frames."""
        return bool({"end", "duration"} & self.columns.keys())

    def cell(self, row: RowCells, role: str) -> str:
        """Return the cell of `row` with this role, or "" if there is none."""
        index = self.columns.get(role, len(row))
        return row[index] if index < len(row) else ""

    def pitch_cells(self, row: RowCells) -> list[str]:
        """Return all the cells of a frame that may hold a pitch."""
        further = [row[index] for index in self.voices if index < len(row)]
        return [self.cell(row, "pitch"), *further, *row[self.open_from or len(row) :]]


def is_rest(cell: str) -> bool:
    """Return whether a pitch cell stands for silence."""
    value = number(cell)
    return cell.lower() in _RESTS if value is None else value <= 0


def header_cells(line: str, separator: str) -> list[str] | None:
    """Return a line's headings, or None. MAPS's header and rows have different separators."""
    line = line.lstrip("#% ") if line.lstrip(" ")[:1] in "#%" and line[1:2] != separator else line
    headers = (split(line, each) for each in (separator, *SEPARATORS))
    return next((h for h in headers if {"start", "pitch"} <= named_layout(h).columns.keys()), None)


def named_layout(headings: RowCells, rows: Sequence[RowCells] = ()) -> TableLayout:
    """Return the layout that `headings` name. An exact name wins over one with extra words."""
    words = [_words(heading) for heading in headings]
    units = [next((_TIME_UNITS[w] for w in each if w in _TIME_UNITS), None) for each in words]
    claims: dict[str, list[tuple[tuple[float, ...], int]]] = {}
    for index, each in enumerate(words):
        role, inexactness = _role(set(each))
        awkward = not math.isfinite(units[index] or 1)
        rank: tuple[float, float]
        if role == "pitch":
            sample = [row[index] for row in rows[:10] if index < len(row)]
            rank = (-_pitch_share(sample), inexactness)
        else:
            rank = (inexactness >= 2, awkward + inexactness / 4)
        claims.setdefault(role, []).append((rank, index))
    columns = {role: min(each)[1] for role, each in claims.items() if role}
    if {"end", "duration"} <= columns.keys() and min(claims["end"])[0] > min(claims["duration"])[0]:
        del columns["end"]
    named = " ".join(words[columns["pitch"]]) if "pitch" in columns else ""
    unit = "hz" if re.search("hz|freq|f0", named) else "midi" if "midi" in named else None
    timed = [role for role in ("start", "end", "duration") if role in columns]
    stated = {role: value for role in timed if (value := units[columns[role]])}
    if ",".join(headings).lower() == _MUSICNET:
        stated = {"start": 1 / _MUSICNET_RATE}
    shared = next(iter(stated.values()), None)  # one heading's unit holds for those with none
    seconds: dict[str, float] = {role: stated.get(role, shared) for role in timed if shared}
    if (pitch := columns.get("pitch")) is None:
        return TableLayout(columns, unit, seconds)
    voices = tuple(i for i, each in enumerate(words) if i != pitch and each == words[pitch])
    is_last = len(words) - 1 in (pitch, *voices)
    return TableLayout(columns, unit, seconds, voices, len(words) if is_last else None)


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading.replace("µs", "us")).lower()
    return re.findall(r"[a-z]+0?", _CLOCK_FORMAT.sub(" s ", spaced))


def _role(words: set[str]) -> tuple[str, int]:
    """Return a heading's role and a rank: 0 if exact, 1 if implied, plus 2 for unknown words."""
    core = words - _FILLERS - _TIME_UNITS.keys()
    roles = [role for role in _ROLES if any(_ROLE_OF.get(word) == role for word in core)]
    if words & _QUALIFIERS:
        return "", 0
    unknown = 2 * bool(core - _ROLE_OF.keys())
    if roles and roles[0] != "name":
        return roles[0], unknown
    if words & {"midi", "hz"}:
        return "pitch", unknown
    if words & {"time", "times", "timestamp"} or (words and words <= _TIME_UNITS.keys()):
        return "start", 1 + unknown
    return ("pitch", 1 + unknown) if roles or "note" in words else ("", 0)


def _pitch_share(cells: RowCells) -> float:
    """Return 1 if most cells, rests aside, could be pitches, and else 0, as for row numbers."""
    kept = [cell for cell in cells if not is_rest(cell)]
    fitting = sum((number(cell) or pitch_from_name(cell) or 0) >= LOWEST_PITCH for cell in kept)
    return round(fitting / max(len(kept), 1))


_BY_END = TableLayout({"start": 0, "end": 1, "pitch": 2, "velocity": 3})  # MAPS, mir_eval, Audacity
_USUAL_LAYOUTS = (
    _BY_END,
    TableLayout({"start": 0, "pitch": 1, "duration": 2}),  # Sonic Visualiser, vocadito
    TableLayout({"start": 0, "duration": 1, "pitch": 2, "velocity": 3}),
    TableLayout({"pitch": 0, "start": 1, "end": 2}),
)


def layouts_from_values(rows: Sequence[RowCells]) -> list[TableLayout]:
    """Return the usual layouts that fit the most rows: several if the table is ambiguous."""

    def plausibility(layout: TableLayout, row: RowCells) -> float:
        """Score a row: 1 for a usual note, 0.5 for a possible one, and 0 otherwise."""
        start, end, duration, pitch = (
            number(layout.cell(row, role)) for role in ("start", "end", "duration", "pitch")
        )
        pitch = pitch or pitch_from_name(layout.cell(row, "pitch"))
        length = end - start if start is not None and end is not None else duration
        if start is None or length is None or length <= 0 or (pitch or 0) < LOWEST_PITCH:
            return 0
        return 1 if length < LONGEST_USUAL_S and (pitch or 0) >= _LOWEST_KEY else 0.5

    rows = [row for row in rows if sum(map(_is_value, row[:3])) == 3]
    scores = [sum(plausibility(layout, row) for row in rows) for layout in _USUAL_LAYOUTS]
    if 2 * sum(plausibility(_BY_END, row) > 0 for row in rows) >= len(rows):
        scores[2] = 0  # every end is also a possible duration
    if not rows or 4 * max(scores) < len(rows):
        return []
    best = [layout for layout, score in zip(_USUAL_LAYOUTS, scores) if score == max(scores)]
    best = [layout for layout in best if layout.columns["start"] == 0] or best
    return best if max(scores) > 0.75 * len(rows) else best[:1]


def _is_value(cell: str) -> bool:
    return number(cell) is not None or pitch_from_name(cell) is not None
