"""Reading notes or pitch contours from JAMS, without the jams library, which needs pandas."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.labels import Frames, frame_times
from pitchprior.core.notes import Note, hz_to_pitch
from pitchprior.io import limits
from pitchprior.io.labelling.cells import decode
from pitchprior.io.labelling.options import LabelOptions

_NOTES, _CONTOURS = ("note_midi", "note_hz"), ("pitch_contour", "pitch_hz", "pitch_midi")
_PARSING_ERRORS = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError)


class _Observation(NamedTuple):
    time: float
    duration: float
    pitch: Any  # a fractional MIDI number, or None for silence
    confidence: Any


def read_jams(path: Path, options: LabelOptions) -> list[Note] | Frames:
    """Read a JAMS file's notes, or else its contours. Annotations of one kind are joined."""
    with _explained(path):
        namespace, used = _usable(path, options)
        if namespace in _NOTES:
            rows = [row for each in used for _, row in _rows(path, each)]
            return [_note(path, row) for row in rows if row.pitch is not None]
        tracks: dict[Any, list[_Observation]] = {}
        for number, each in enumerate(used):
            for index, row in _rows(path, each):
                tracks.setdefault((number, index), []).append(row)
        return _frames(list(tracks.values()))


def count_annotations(path: Path, options: LabelOptions) -> int:
    """Return how many annotations `read_jams` joins."""
    with _explained(path):
        return len(_usable(path, options)[1])


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except _PARSING_ERRORS as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:80]
        raise PitchpriorError(
            f"{path}: this is not valid JAMS ({cause}). Export it again."
        ) from error


def _usable(path: Path, options: LabelOptions) -> tuple[str, list[Any]]:
    annotations = dict(enumerate(json.loads(decode(path.read_bytes()))["annotations"]))
    kinds = {
        n: a["namespace"] for n, a in annotations.items() if a["namespace"] in _NOTES + _CONTOURS
    }
    listing = ", ".join(f"{number}: {kind}" for number, kind in list(kinds.items())[:20]) or "none"
    kinds = {n: kind for n, kind in kinds.items() if options.annotation in (None, n)}
    if not kinds:
        raise PitchpriorError(
            f"{path}: no matching annotation of notes or pitches was found (available: "
            f"{listing}). Give another file, or choose one with {options.spell('annotation')}."
        )
    filled = [kind for number, kind in kinds.items() if annotations[number]["data"]]
    namespace = min(filled or kinds.values(), key=(_NOTES + _CONTOURS).index)
    used = [annotations[number] for number, kind in kinds.items() if kind == namespace]
    annotators = {
        json.dumps(each.get("annotation_metadata", {}).get("annotator") or {}) for each in used
    }
    if len(annotators) > 1:
        raise PitchpriorError(
            f"{path}: the annotations are by several annotators ({listing}). "
            f"Choose one with {options.spell('annotation')}."
        )
    return namespace, used


def _rows(path: Path, annotation: dict[str, Any]) -> list[tuple[Any, _Observation]]:
    """Return (contour index, observation) pairs, from data stored either by row or by field."""
    data = annotation["data"]
    if isinstance(data, dict):
        data = [dict(zip(data, values)) for values in zip(*data.values())]
    if len(data) > limits.MAX_LABEL_ROWS:
        raise PitchpriorError(
            f"{path}: an annotation is over the limit of {limits.MAX_LABEL_ROWS} rows. Split it."
        )
    rows = []
    for each in data:
        value, index = each["value"], None
        if isinstance(value, dict):
            value, index = value["frequency"] * bool(value.get("voiced", True)), value.get("index")
        time, duration = float(each["time"]), float(each.get("duration") or 0)
        value = float(value or 0)
        in_hz = annotation["namespace"] not in ("note_midi", "pitch_midi")
        pitch = None if value <= 0 else hz_to_pitch(value) if in_hz else value
        is_timed = 0 <= time <= time + duration <= limits.MAX_DURATION_S
        if not is_timed or not 0 <= (pitch or 0) < 127.5:
            raise ValueError(f"the value {value:g} at {time:g} s for {duration:g} s is impossible")
        rows.append((index, _Observation(time, duration, pitch, each.get("confidence"))))
    return rows


def _note(path: Path, row: _Observation) -> Note:
    time, duration, pitch, confidence = row
    if time + duration <= time:
        raise PitchpriorError(
            f"{path}: the note at {time:g} s has no length. Correct or delete it."
        )
    known = isinstance(confidence, int | float) and 0 <= confidence <= 1
    return Note(time, time + duration, pitch, None, confidence if known else None)


def _frames(tracks: list[list[_Observation]]) -> Frames:
    """Sample contours every 10 ms. One sounds where its nearest sample is voiced and close by."""
    times = frame_times(max(row.time for track in tracks for row in track) + 0.01)
    sounding: dict[int, set[float]] = {}
    for track in tracks:
        own, pitches = np.array(sorted((row.time, row.pitch or 0) for row in track)).T
        step = min(np.median(np.diff(own)), 0.1) if len(own) > 1 else 0.01
        reach = np.arange(-int(step / 0.02) - 1, int(step / 0.02) + 2)
        near = np.unique(np.clip(np.searchsorted(times, own)[:, None] + reach, 0, len(times) - 1))
        nearest = np.searchsorted((own[1:] + own[:-1]) / 2, times[near])
        voiced = (np.abs(own[nearest] - times[near]) <= 0.55 * step) & (pitches[nearest] > 0)
        for frame, pitch in zip(near[voiced].tolist(), pitches[nearest[voiced]].tolist()):
            sounding.setdefault(frame, set()).add(pitch)
    indices = np.zeros(len(times), int)
    indices[list(sounding)] = np.arange(1, len(sounding) + 1)
    return Frames(times, indices, [(), *(tuple(sorted(each)) for each in sounding.values())])
