"""Label files against each other: one pair, or two folders paired by stem."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from os import PathLike
from pathlib import Path
from typing import Any, cast

import numpy as np

from pitchprior.core.console import warn
from pitchprior.core.damage import refusing_damage
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.labels import Frames, Labels
from pitchprior.core.notes import Note
from pitchprior.io import audio, labels
from pitchprior.io.labelling.jams import count_annotations
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.labelling.times import require_fit
from pitchprior.scoring import score_labels

Notes = str | PathLike[str] | Sequence[Note]
_ENDINGS = (".notes", ".frames", "_basic_pitch")  # that transcribers add to a stem
_APART = 12  # semitones between two files' typical pitches, for an option to be doubted
_LONGER = 50  # times another file's typical note, for a unit to be doubted


def compare(
    reference: Notes,
    estimate: Notes,
    options: LabelOptions,
    estimate_options: Mapping[str, Any] | None = None,
) -> dict[str, float]:
    """The scores of `pitchprior.score`, after checking that the two sides' times fit each other.

    `estimate_options` are fields of `options` that have another value for the estimate.
    """
    for_found = _for_estimate(reference, estimate, options, estimate_options or {})
    with refusing_damage():
        true = _read(reference, options, "the reference")
        found = _read(estimate, for_found, "the estimate")
    for one, its_options, other in ((true, options, found), (found, for_found, true)):
        require_fit(one, its_options, other.name, other.end, _LONGER * other.pace)
        labels.require_sane(one, its_options)
    is_shared = not {"pitch_unit", "columns"} & set(estimate_options or ())
    if is_shared and _formats(reference, estimate) == ["table", "table"]:
        _require_near(true, found, options)
    for side in (true, found):
        if isinstance(side.content, Frames):
            warn(f"{side.name}: it holds frames, which have no onsets, so notes are not scored.")
    try:
        return score_labels(true, found)
    except PitchpriorError as error:
        raise PitchpriorError(f"{true.name} or {found.name}: {error}") from error


def _for_estimate(
    reference: Notes, estimate: Notes, shared: LabelOptions, own: Mapping[str, Any]
) -> LabelOptions:
    """An option holds for both files, but an annotation's number means nothing in another file."""
    is_plain_flag_taken = own or shared != LabelOptions(pedal=shared.pedal)
    options = replace(shared, **own, prefix="--estimate-" if is_plain_flag_taken else shared.prefix)
    is_shared = shared.annotation is not None and "annotation" not in own
    if is_shared and _formats(reference, estimate) == ["jams", "jams"]:
        options = replace(options, annotation=None)
        if (count := count_annotations(Path(cast(str, estimate)), options)) > 1:
            raise PitchpriorError(
                f"{estimate}: it has {count} annotations, and `--annotation` is the reference's. "
                "Choose one with `--estimate-annotation`."
            )
    return options


def _formats(*sides: Notes) -> list[str]:
    return [labels.label_format(Path(side)) for side in sides if isinstance(side, str | PathLike)]


def _require_near(true: Labels, found: Labels, options: LabelOptions) -> None:
    """Refuse an option that suits one table, and makes nonsense of the other's pitches."""
    medians = [side.median_pitch for side in (true, found) if side.median_pitch is not None]
    if (options.pitch_unit or options.columns) and medians and np.ptp(medians) > _APART:
        raise PitchpriorError(
            f"{true.name} or {found.name}: with these options, their typical pitches are "
            f"{medians[0]:.0f} and {medians[1]:.0f}. An option holds for both files. If they "
            "differ, give `--estimate-pitch-unit` or `--estimate-columns` too, or add a header."
        )


def _read(side: Notes, options: LabelOptions, name: str) -> Labels:
    if isinstance(side, str | PathLike):
        return labels.read_labels(Path(side), options)
    return Labels(list(side), name)


def paired(reference: Path, estimate: Path) -> dict[str, tuple[Path, Path | None]]:
    """Reference and estimate files by stem, of two files or two folders.

    It names those left out.
    """
    if not reference.is_dir() and not estimate.is_dir():
        return {reference.stem: (reference, estimate)}
    for path in (reference, estimate):
        if not path.is_dir():
            raise PitchpriorError(f"{path}: this is not a folder. Give two files or two folders.")
    references, estimates = _label_files(reference), _label_files(estimate, is_estimate=True)
    for stem, path in list(references.items()):
        if stem not in estimates and not labels.is_label_file(path):
            warn(f"{references.pop(stem)}: it holds no labels, and is left out.")
    if not references:
        raise PitchpriorError(f"{reference}: it holds no label file. Give another.")
    for stem in sorted(estimates.keys() - references.keys()):
        warn(f"{estimates[stem]}: it has no reference, and is not scored.")
    return {stem: (path, estimates.get(stem)) for stem, path in references.items()}


def _label_files(folder: Path, *, is_estimate: bool = False) -> dict[str, Path]:
    """The preferred file of each stem."""
    files = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    by_stem = defaultdict(list)
    for path in files:
        by_stem[reduce(str.removesuffix, _ENDINGS, path.stem)].append(path)
    best = {stem: labels.preferred(own, is_estimate=is_estimate) for stem, own in by_stem.items()}
    chosen = {stem: file for stem, file in best.items() if file}
    used, ignored = set(chosen.values()), audio.SUFFIXES | {".png"}
    if left := [p.name for p in files if p not in used and p.suffix.lower() not in ignored]:
        warn(
            f"{folder}: one label file is used for each stem, so these are not: {', '.join(left)}."
        )
    return dict(sorted(chosen.items()))
