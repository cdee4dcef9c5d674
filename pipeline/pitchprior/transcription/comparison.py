"""Scoring an estimate against a reference, and pairing the label files of two folders."""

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
_ENDINGS = (".notes", ".frames", "_basic_pitch")  # transcribers add these to a recording's stem
_MAX_PITCH_GAP = 12  # semitones between median pitches; more suggests a wrong option
_MAX_LENGTH_RATIO = 50  # between typical note lengths; more suggests a wrong time unit


def compare(
    reference: Notes,
    estimate: Notes,
    options: LabelOptions,
    estimate_options: Mapping[str, Any] | None = None,
) -> dict[str, float]:
    """Return the scores of `pitchprior.score`, after checking that both sides' units agree.

    `estimate_options` overrides fields of `options` for the estimate.
    """
    overrides = estimate_options or {}
    found_options = _options_for_estimate(reference, estimate, options, overrides)
    with refusing_damage():
        true = _read(reference, options, "the reference")
        found = _read(estimate, found_options, "the estimate")
    for one, its_options, other in ((true, options, found), (found, found_options, true)):
        require_fit(one, its_options, other.name, other.end, _MAX_LENGTH_RATIO * other.pace)
        labels.require_sane(one, its_options)
    shares_options = "pitch_unit" not in overrides and "columns" not in overrides
    if shares_options and _formats(reference, estimate) == ["table", "table"]:
        _require_similar_pitches(true, found, options)
    for side in (true, found):
        if isinstance(side.content, Frames):
            warn(f"{side.name}: the file holds frames, not notes, so there are no note scores.")
    try:
        return score_labels(true, found)
    except PitchpriorError as error:
        raise PitchpriorError(f"{true.name} or {found.name}: {error}") from error


def _options_for_estimate(
    reference: Notes, estimate: Notes, shared: LabelOptions, own: Mapping[str, Any]
) -> LabelOptions:
    """Apply the estimate's `own` options. Two JAMS files never share an annotation number."""
    # Once any reading option is given, remedies for the estimate name its --estimate- flags.
    has_options = own or shared != LabelOptions(pedal=shared.pedal)
    options = replace(shared, **own, prefix="--estimate-" if has_options else shared.prefix)
    inherits_annotation = shared.annotation is not None and "annotation" not in own
    if inherits_annotation and _formats(reference, estimate) == ["jams", "jams"]:
        options = replace(options, annotation=None)
        if (count := count_annotations(Path(cast(str, estimate)), options)) > 1:
            raise PitchpriorError(
                f"{estimate}: the file has {count} annotations, and `--annotation` applies only to "
                "the reference. Choose one with `--estimate-annotation`."
            )
    return options


def _formats(*sides: Notes) -> list[str]:
    return [labels.label_format(Path(side)) for side in sides if isinstance(side, str | PathLike)]


def _require_similar_pitches(true: Labels, found: Labels, options: LabelOptions) -> None:
    """Refuse a shared option that suits one table but misreads the other table's pitches."""
    medians = [side.median_pitch for side in (true, found) if side.median_pitch is not None]
    if (options.pitch_unit or options.columns) and medians and np.ptp(medians) > _MAX_PITCH_GAP:
        raise PitchpriorError(
            f"{true.name} or {found.name}: with these options, the files' median pitches are "
            f"{medians[0]:.0f} and {medians[1]:.0f}. Options apply to both files. If their formats "
            "differ, give `--estimate-pitch-unit` or `--estimate-columns` too, or add a header."
        )


def _read(side: Notes, options: LabelOptions, name: str) -> Labels:
    if isinstance(side, str | PathLike):
        return labels.read_labels(Path(side), options)
    return Labels(list(side), name)


def paired(reference: Path, estimate: Path) -> dict[str, tuple[Path, Path | None]]:
    """Map each stem to its reference and estimate (or None). Warn of files that are left out."""
    if not reference.is_dir() and not estimate.is_dir():
        return {reference.stem: (reference, estimate)}
    for path in (reference, estimate):
        if not path.is_dir():
            raise PitchpriorError(f"{path}: this is not a folder. Give two files or two folders.")
    references, estimates = _label_files(reference), _label_files(estimate, is_estimate=True)
    for stem, path in list(references.items()):
        if stem not in estimates and not labels.is_label_file(path):
            warn(f"{references.pop(stem)}: the file holds no labels, so it is left out.")
    if not references:
        raise PitchpriorError(f"{reference}: the folder has no label files. Give another folder.")
    for stem in sorted(estimates.keys() - references.keys()):
        warn(f"{estimates[stem]}: no reference has the same name, so this file is not scored.")
    return {stem: (path, estimates.get(stem)) for stem, path in references.items()}


def _label_files(folder: Path, *, is_estimate: bool = False) -> dict[str, Path]:
    """Map each stem in `folder` to its preferred label file. Warn of the files that are unused."""
    files = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    by_stem = defaultdict(list)
    for path in files:
        by_stem[reduce(str.removesuffix, _ENDINGS, path.stem)].append(path)
    best = {stem: labels.preferred(own, is_estimate=is_estimate) for stem, own in by_stem.items()}
    chosen = {stem: file for stem, file in best.items() if file}
    used, ignored = set(chosen.values()), audio.SUFFIXES | {".png"}
    if left := [p.name for p in files if p not in used and p.suffix.lower() not in ignored]:
        warn(f"{folder}: only one label file per piece is used. Left out: {', '.join(left)}.")
    return dict(sorted(chosen.items()))
