"""`score`: estimates against references."""

import argparse
import json
from pathlib import Path
from statistics import fmean

from pitchprior.cli.options import add_label_options
from pitchprior.core.console import print_error, table, warn
from pitchprior.core.errors import PitchpriorError

_COLUMNS = {
    "note_f_measure": "Note F",
    "note_precision": "P",
    "note_recall": "R",
    "note_offset_f_measure": "With offsets",
    "frame_f_measure": "Frame F",
    "frame_precision": "P",
    "frame_recall": "R",
}


def add_commands(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "score",
        help="score notes against a reference, with mir_eval",
        description="Two label files, or two folders whose files are paired by stem. "
        "Scores are in percent.",
    )
    parser.add_argument("reference", metavar="REFERENCE", type=Path)
    parser.add_argument("estimate", metavar="ESTIMATE", type=Path)
    parser.add_argument("--json", action="store_true", help="print every score as JSON")
    add_label_options(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from pitchprior.io.labels import read_notes
    from pitchprior.scoring import score_notes

    pairs, scores = _pairs(arguments.reference, arguments.estimate), {}
    options = {"pedal": arguments.pedal, "pitch_unit": arguments.pitch_unit}
    for name, (reference, estimate) in pairs.items():
        try:
            if estimate is None:
                raise PitchpriorError(
                    f"{reference}: {arguments.estimate} holds no estimate with this stem, so the "
                    "mean leaves it out. Transcribe its recording."
                )
            scores[name] = score_notes(*(read_notes(x, **options) for x in (reference, estimate)))
        except PitchpriorError as error:
            print_error(error)
    if scores:
        mean = {
            key: fmean(each[key] for each in scores.values()) for key in next(iter(scores.values()))
        }
        rows = [*scores.items(), *([("mean", mean)] if len(scores) > 1 else [])]
        cells = [[name, *(f"{each[key]:.1f}" for key in _COLUMNS)] for name, each in rows]
        document = json.dumps(mean | {"pieces": scores}, indent=2)
        print(document if arguments.json else table([["Piece", *_COLUMNS.values()], *cells]))
    return 0 if len(scores) == len(pairs) else 1


def _pairs(reference: Path, estimate: Path) -> dict[str, tuple[Path, Path | None]]:
    from pitchprior.io.labels import label_files

    if not reference.is_dir() and not estimate.is_dir():
        return {reference.stem: (reference, estimate)}
    for path in (reference, estimate):
        if not path.is_dir():
            raise PitchpriorError(f"{path}: this is not a folder. Give two files or two folders.")
    references = label_files(reference)
    estimates = {name.removesuffix("_basic_pitch"): p for name, p in label_files(estimate).items()}
    if not references:
        raise PitchpriorError(f"{reference}: it holds no MIDI, CSV or TSV file. Give another.")
    for name in estimates.keys() - references.keys():
        warn(f"{estimates[name]}: it has no reference, and is not scored.")
    return {name: (path, estimates.get(name)) for name, path in references.items()}
