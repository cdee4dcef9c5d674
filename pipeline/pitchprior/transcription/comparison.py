"""Label files against each other: one pair, or two folders paired by stem."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.labels import Frames, Labels
from pitchprior.core.notes import Note
from pitchprior.io import audio, labels
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.labelling.rows import read_rows
from pitchprior.io.labelling.times import require_fit
from pitchprior.scoring import score_labels
from pitchprior.transcription.sides import options_by_side

Notes = str | PathLike[str] | Sequence[Note]
_ENDINGS = (".notes", ".frames", "_basic_pitch")  # that transcribers add to a stem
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
    files = [Path(x) if isinstance(x, str | PathLike) else None for x in (reference, estimate)]
    for_true, for_found = options_by_side(files[0], files[1], options, estimate_options or {})
    true = _read(reference, for_true, "the reference")
    found = _read(estimate, for_found, "the estimate")
    for one, its_options, other in ((true, for_true, found), (found, for_found, true)):
        require_fit(one, its_options, other.name, other.end, _LONGER * other.pace)
        labels.require_sane(one, its_options)
    for side in (true, found):
        if isinstance(side.content, Frames):
            warn(f"{side.name}: it holds frames, which have no onsets, so notes are not scored.")
    try:
        return score_labels(true, found)
    except PitchpriorError as error:
        raise PitchpriorError(f"{true.name} or {found.name}: {error}") from error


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
    references, estimates = _label_files(reference), _label_files(estimate)
    for stem, path in list(references.items()):
        if stem not in estimates and path.suffix.lower() == ".txt" and not _holds_labels(path):
            warn(f"{references.pop(stem)}: it holds no labels, and is left out.")
    if not references:
        raise PitchpriorError(f"{reference}: it holds no label file. Give another.")
    for stem in sorted(estimates.keys() - references.keys()):
        warn(f"{estimates[stem]}: it has no reference, and is not scored.")
    return {stem: (path, estimates.get(stem)) for stem, path in references.items()}


def _label_files(folder: Path) -> dict[str, Path]:
    """The preferred file of each stem."""
    files = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    usable = [path for path in files if path.suffix.lower() in labels.SUFFIXES]
    chosen: dict[str, Path] = {}
    for path in sorted(
        usable, key=lambda p: (labels.SUFFIXES.index(p.suffix.lower()), ".frames." in p.name)
    ):
        stem = path.stem
        for ending in _ENDINGS:
            stem = stem.removesuffix(ending)
        chosen.setdefault(stem, path)
    used, ignored = set(chosen.values()), audio.SUFFIXES | {".png"}
    if left := [p.name for p in files if p not in used and p.suffix.lower() not in ignored]:
        warn(
            f"{folder}: one label file is used for each stem, so these are not: {', '.join(left)}."
        )
    return dict(sorted(chosen.items()))


def _holds_labels(path: Path) -> bool:
    """Text that has no row of numbers is a README."""
    try:
        return bool(read_rows(path)[1])
    except PitchpriorError:
        return False
