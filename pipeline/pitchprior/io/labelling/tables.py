"""Notes or frames from CSV, TSV and plain text."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.labels import Chord, Frames, Labels
from pitchprior.core.notes import Note, hz_to_pitch
from pitchprior.io.labelling import cells
from pitchprior.io.labelling.columns import (
    RowCells,
    TableLayout,
    is_rest,
    layouts_from_values,
    named_layout,
)
from pitchprior.io.labelling.frame_detection import LOWEST_HZ, USUAL_HOP_S, are_frames, is_unvoiced
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.labelling.rows import Row, read_rows
from pitchprior.io.labelling.times import Clock
from pitchprior.io.limits import MAX_DURATION_S
from pitchprior.io.names import pitch_from_name

T = TypeVar("T")
_CORRECT_ROW = "Correct or delete that row"
_FRAMES = TableLayout({"start": 0}, open_from=1)  # a time, and then any number of frequencies


def read_table(path: Path, options: LabelOptions) -> Labels:
    """Read the notes or frames of a table. An ambiguous table is refused."""
    header, rows = read_rows(path, bool(options.columns))
    values = [row for _, row in rows]
    layout = named_layout(header, values) if header else _unnamed_layout(path, values, options)
    if not header and layout.has_notes:
        rows = _without_text(path, layout, rows)
    clock = Clock(str(path), layout, [row for _, row in rows], options)
    if not layout.has_notes:
        return Labels(_frames(path, layout, rows, clock, options), str(path), clock.assumed)
    rows = [(line, row) for line, row in rows if not is_rest(layout.cell(row, "pitch"))]
    pitches = [layout.cell(row, "pitch") for _, row in rows]
    unit = layout.pitch_unit or options.pitch_unit or _guess_unit(path, pitches, options)
    remedy = _CORRECT_ROW
    if not header:
        remedy += f", or name the columns with {options.spell('columns')}"
    levels = (cells.number(layout.cell(row, "velocity")) for _, row in rows)
    are_fractions = any(level and 0 < level < 1 for level in levels)  # then 1 is the loudest
    notes = _each(path, rows, lambda row: _note(row, layout, clock, unit, are_fractions), remedy)
    return Labels(notes, str(path), clock.assumed)


def _each(path: Path, rows: Sequence[Row], read: Callable[[RowCells], T], remedy: str) -> list[T]:
    results = []
    for line, row in rows:
        try:
            results.append(read(row))
        except ValueError as error:
            raise PitchpriorError(f"{path}: row {line}: {error}. {remedy}.") from error
    return results


def _unnamed_layout(path: Path, rows: Sequence[RowCells], options: LabelOptions) -> TableLayout:
    if options.columns and rows:
        return TableLayout({role: index for index, role in enumerate(options.columns.split(","))})
    if are_frames(rows, options.time_unit):
        return _FRAMES
    layouts = layouts_from_values(rows[:1000])
    if len(layouts) == 1:
        return layouts[0]
    orders = " or ".join(",".join(list(each.columns)[:3]) for each in layouts)
    missing = "no columns of start, end and pitch were found"
    cause = f"the columns may be {orders}" if layouts else missing
    raise PitchpriorError(
        f"{path}: {cause}. Add a header such as `start_time_s,end_time_s,pitch_midi`, or give "
        f"{options.spell('columns')}."
    )


def _without_text(path: Path, layout: TableLayout, rows: list[Row]) -> list[Row]:
    """Drop rows of text with a warning. Audacity lists section names and remarks among notes."""

    def is_text(row: RowCells) -> bool:
        cell = layout.cell(row, "pitch")
        timed = cells.count_numbers(row[:2]) == 2 and len(row) <= 3
        return timed and cells.number(cell) is None and pitch_from_name(cell) is None

    if remarks := [(line, row) for line, row in rows if is_text(row) and not is_rest(row[-1])]:
        listed = ", ".join(f"row {line}: {row[-1][:20]!r}" for line, row in remarks[:5])
        warn(f"{path}: {len(remarks)} labels are not pitches, and are left out ({listed}).")
    return [(line, row) for line, row in rows if not is_text(row)]


def _guess_unit(path: Path, pitches: RowCells, options: LabelOptions) -> str:
    values = [value for value in map(cells.number, pitches) if value is not None]
    whole = all(value.is_integer() for value in values)
    high = sum(value > 127 for value in values)
    if whole and not high and not (110 in values and set(values) <= {55, 110}):
        return "midi"
    if high and (not whole or 2 * high > len(values)):
        return "hz"
    raise PitchpriorError(
        f"{path}: pitches from {min(values):g} to {max(values):g} may be MIDI numbers or hertz. "
        f"Give {options.spell('pitch_unit', 'midi')} or `hz`, or name the column `pitch_midi` or "
        "`pitch_hz`."
    )


def _note(row: RowCells, layout: TableLayout, clock: Clock, unit: str, are_fractions: bool) -> Note:
    start, end = clock.span(row)
    if end <= start:
        raise ValueError(f"the note ends at {end:g} s, which is not after its start at {start:g} s")
    velocity, confidence = (cells.number(layout.cell(row, r)) for r in ("velocity", "confidence"))
    if are_fractions and velocity is not None and 0 < velocity <= 1:
        velocity *= 127
    return Note(
        start,
        end,
        _pitch(layout.cell(row, "pitch"), unit),
        max(1, round(velocity)) if velocity and 0 < velocity <= 127 else None,
        confidence if confidence is not None and 0 <= confidence <= 1 else None,
    )


def _pitch(cell: str, unit: str) -> Any:
    value = cells.number(cell)
    if value is None:
        value = pitch_from_name(cell)
    elif unit == "hz":
        value = hz_to_pitch(value)
    if value is None or not 0 <= value < 127.5:
        kind = "a frequency in hertz" if unit == "hz" else "a MIDI number"
        raise ValueError(f"the pitch {cell[:30]!r} is neither {kind} nor a name such as C#4")
    return value


def _frames(
    path: Path, layout: TableLayout, rows: list[Row], clock: Clock, options: LabelOptions
) -> Frames:
    """Read rows as frames. Pitches default to hertz, and 0 or less is unvoiced, as in mir_eval."""

    def voiced(row: RowCells) -> list[str]:
        if layout.cell(row, "voiced").lower() in ("0", "0.0", "0,0", "false"):
            return []
        listed = [cell for cell in layout.pitch_cells(row) if not is_unvoiced(cell)]
        return [cell for cell in listed if (cells.number(cell) or math.inf) >= LOWEST_HZ]

    def frame(row: RowCells) -> tuple[float, Chord]:
        return clock.seconds(row, "start"), tuple(_pitch(cell, unit) for cell in voiced(row))

    unit = layout.pitch_unit or options.pitch_unit or "hz"
    if layout is not _FRAMES and not (layout.pitch_unit or options.pitch_unit):
        unit = _guess_unit(path, [cell for _, row in rows for cell in voiced(row)], options)
    frames = _each(path, rows, frame, _CORRECT_ROW)
    steps = np.diff([time for time, _ in frames])
    step = float(np.median(steps)) if len(steps) else 0
    # Whole steps may count frames or milliseconds, and single pitches may be notes with no ends.
    are_chords = any(len(chord) > 1 for _, chord in frames)
    fits = step <= USUAL_HOP_S or (are_chords and (step < 0.999 or not clock.assumed))
    if step <= 0 or not fits or steps.min() < 0:
        raise PitchpriorError(
            f"{path}: the table has no column of note ends, and its times do not look like frames "
            "in seconds. For notes, add a column of ends or durations. For frames, sort the rows "
            f"by time, or give {options.spell('time_unit')}."
        )
    merged: dict[float, Chord] = {}
    for time, chord in frames:
        merged[time] = merged.get(time, ()) + chord
    listed = Frames(np.array(list(merged), float), np.arange(len(merged)), list(merged.values()))
    only_voiced = all(listed.chords) and listed.times[-1] <= MAX_DURATION_S and step >= 1e-3
    return _with_silence(listed, step) if only_voiced else listed


def _with_silence(frames: Frames, step: float) -> Frames:
    """Insert the silent frames that some trackers omit, so that a reference is scored there too."""
    starts, stops = np.r_[-step, frames.times[:-1]], frames.times
    gaps = stops - starts > 2.5 * step
    silent = [np.arange(a + step, b - step / 2, step) for a, b in zip(starts[gaps], stops[gaps])]
    times = np.concatenate([frames.times, *silent])
    order = np.argsort(times)
    return Frames(times[order], np.minimum(order, len(frames.chords)), [*frames.chords, ()])
