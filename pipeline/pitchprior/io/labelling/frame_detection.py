"""Deciding whether a table with no header lists frames or notes. Both can have three columns."""

from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.io.labelling import cells
from pitchprior.io.labelling.columns import LONGEST_USUAL_S, LOWEST_PITCH, RowCells, is_rest
from pitchprior.io.labelling.options import seconds_per

USUAL_HOP_S = 0.1001  # 0.1 s, and rounding; beyond it, one pitch a row may be a list of onsets
LOWEST_HZ = 8.0  # a smaller number in a frame is a confidence or a voicing flag
_LONGEST_DRONE_S = 100  # notes may be this long if their pitches look like MIDI numbers
_LEGATO = 1.25  # how many steps a note may last even though its pitch is repeated


def are_frames(rows: Sequence[RowCells], time_unit: str | int | None) -> bool:
    """Return whether the rows come at a steady time step, and would make no sense as notes."""
    times, second, third = (
        np.array([cells.number(row[i]) if i < len(row) else None for row in rows], float)
        for i in range(3)
    )
    if len(rows) < 2 or not np.isfinite(times).all():
        return False
    steps, widths = np.diff(times), {sum(map(bool, row)) for row in rows}
    step = float(np.median(steps))
    if step <= 0 or np.mean(np.abs(steps - step) < 0.25 * step) <= 0.6:
        return False
    unit_s = seconds_per(time_unit) if time_unit and step >= 1 else None
    hop_s = step * (unit_s or 1)
    if min(widths) < 3 and (hop_s <= USUAL_HOP_S or len(rows) > 100):
        return True
    if max(widths) < 3 or ((second > 0) & (second < LOWEST_HZ)).all():  # these are ends or lengths
        return False
    lengths = second - times
    if hop_s <= USUAL_HOP_S / 2:  # hardly any music is this fast
        are_ends = ((lengths > 0) & (lengths < 1000 * step)).all()
        return not are_ends or _overlap_themselves(lengths, third, step)
    if not all(_is_frequency(row[1]) for row in rows if len(row) > 1):
        return False
    if any(
        not is_unvoiced(cell) and cells.number(cell) is None for row in rows for cell in row[2:3]
    ):
        return False  # names of pitches
    are_confidences = hop_s <= USUAL_HOP_S and not (third > 1).any()
    if are_confidences and _overlap_themselves(third, second, step, shortest=0):
        return True
    per_s = 1 / unit_s if unit_s else max(step, 1)  # with no unit, a long step may be in any
    layouts = ((lengths, third), (third, second), (second, third))
    return not any(_may_be_notes(length, pitch, step, per_s) for length, pitch in layouts)


def is_unvoiced(cell: str) -> bool:
    """Return whether a frame's cell is empty, NaN or a rest."""
    return cell.lower() in ("", "nan") or is_rest(cell)


def _is_frequency(cell: str) -> bool:
    return is_unvoiced(cell) or (cells.number(cell) or 0) >= LOWEST_HZ


def _may_be_notes(lengths: Array, pitches: Array, step: float, per_s: float) -> bool:
    """Return whether rows `step` apart are plausible notes. One second is `per_s` time units."""
    sounding = (lengths > 0) & (pitches >= LOWEST_PITCH)
    if np.mean(lengths > 0) < 0.5 or np.mean(sounding) < 0.25:
        return False
    if _overlap_themselves(lengths, pitches, step):
        return False
    are_keys = step > USUAL_HOP_S and np.isin(pitches[sounding], np.arange(128)).all()
    longest = (_LONGEST_DRONE_S if are_keys else LONGEST_USUAL_S) * per_s
    return len(lengths) < 3 or bool(np.median(lengths[sounding]) < longest)


def _overlap_themselves(
    lengths: Array, pitches: Array, step: float, shortest: float = LOWEST_HZ
) -> bool:
    """Return whether most notes would outlast `shortest` and overlap their own repeat."""
    this, following = pitches[:-1], pitches[1:]
    sounding = (this >= LOWEST_PITCH) & (lengths[:-1] > 0)
    with np.errstate(invalid="ignore"):  # a damaged cell may be infinite
        same = np.abs(following - this) < np.where(this > 127, 0.03 * this, 0.5)  # hertz, or MIDI
    lasting = lengths[:-1] > max(_LEGATO * step, shortest)
    return bool(2 * np.sum(sounding & same & lasting) > np.sum(sounding))
