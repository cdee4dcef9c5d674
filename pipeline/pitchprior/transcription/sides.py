"""Which label options are meant for the reference, and which for the estimate."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError, PitchpriorWarning
from pitchprior.core.labels import Frames
from pitchprior.io.labelling.jams import count_annotations
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.labels import label_format, read_labels

_TABLE_OPTIONS = ("columns", "time_unit", "pitch_unit")
# In octaves of misfit. A reading without the option must gain the first, and stay under the second.
_CLEAR_GAIN, _LARGEST_MISFIT = 0.5, 3.0


def options_by_side(
    reference: Path | None, estimate: Path | None, shared: LabelOptions, own: Mapping[str, Any]
) -> list[LabelOptions]:
    """The options of the reference and of the estimate. docs/formats.md gives the rules.

    Args:
        reference: its file, or None for a list of notes.
        estimate: likewise.
        shared: given for the pair.
        own: the fields that were given for the estimate alone.
    """
    sides = [shared, replace(shared, **own)]
    if reference and estimate:
        formats = {label_format(reference), label_format(estimate)}
        if formats == {"jams"} and shared.annotation is not None and "annotation" not in own:
            sides[1] = replace(sides[1], annotation=_annotation_of(estimate, shared))
        for key in _TABLE_OPTIONS if formats == {"table"} else ():
            if getattr(shared, key) is not None and key not in own:
                sides = _where_it_fits(key, (reference, estimate), sides)
    if own or shared != LabelOptions(pedal=shared.pedal):  # the plain flag may be taken
        sides[1] = replace(sides[1], prefix="--estimate-")
    return sides


def _annotation_of(estimate: Path, shared: LabelOptions) -> int | None:
    """The number is the reference's, unless the estimate cannot be read without one."""
    count, remedy = count_annotations(estimate), "`--estimate-annotation` chooses one"
    if count is None:
        warn(
            f"{estimate}: it needs a choice too, so its annotation {shared.annotation} is read, as "
            f"of the reference. {remedy}."
        )
        return shared.annotation
    if count > 1:
        warn(f"{estimate}: its {count} annotations are joined, unlike the reference's. {remedy}.")
    return None


class _Outline(NamedTuple):
    """What a wrong unit or column changes by a large factor, all in octaves."""

    end: float
    pitch: float  # the median
    note_length: float | None  # likewise; frames have none

    def misfit(self, other: "_Outline") -> float:
        return sum(abs(a - b) for a, b in zip(self, other) if a is not None and b is not None)


def _where_it_fits(
    key: str, paths: tuple[Path, Path], sides: list[LabelOptions]
) -> list[LabelOptions]:
    """Take the option from one table, if the other uses it and they clearly fit better so."""
    unset: dict[str, Any] = {key: None}
    plain = [replace(options, **unset) for options in sides]
    given, alone = (list(map(_outline, paths, options)) for options in (sides, plain))
    for side, other in ((1, 0), (0, 1)):
        before, after, target = given[side], alone[side], given[other]
        if after is None or target is None or target == alone[other]:
            continue
        if after.misfit(target) < (
            before.misfit(target) - _CLEAR_GAIN if before else _LARGEST_MISFIT
        ):
            both = replace(sides[side], prefix="--estimate-").spell(key)
            warn(
                f"{paths[side]}: it fits {paths[other]} only without {sides[side].spell(key)}, "
                f"and is read so. With {both} as well, each file has its own value."
            )
            return [plain[i] if i == side else sides[i] for i in (0, 1)]
    return sides


def _outline(path: Path, options: LabelOptions) -> _Outline | None:
    """None if it cannot be read so, or is silent."""
    try:
        with warnings.catch_warnings(action="ignore", category=PitchpriorWarning):
            labels = read_labels(path, options)
    except PitchpriorError:
        return None
    if isinstance(labels.content, Frames):
        pitches, length = [pitch for chord in labels.content.chords for pitch in chord], None
    else:
        pitches, length = [note.pitch for note in labels.content], labels.pace
    if not pitches:
        return None
    return _Outline(np.log2(labels.end), float(np.median(pitches)) / 12, length and np.log2(length))
