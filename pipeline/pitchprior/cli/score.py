"""`score`: estimates against references."""

import argparse
import json
from pathlib import Path
from statistics import fmean

from pitchprior.cli.options import (
    add_estimate_options,
    add_label_options,
    estimate_options,
    label_options,
)
from pitchprior.core.console import print_error, table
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
    """Register `score`."""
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
    add_estimate_options(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from pitchprior.io.labelling.options import LabelOptions
    from pitchprior.transcription.comparison import compare, paired

    options, for_estimate = LabelOptions(**label_options(arguments)), estimate_options(arguments)
    LabelOptions(**for_estimate)  # a wrong value is reported once, and not for each pair
    pairs, scores = paired(arguments.reference, arguments.estimate), {}
    for name, (reference, estimate) in pairs.items():
        try:
            if estimate is None:
                raise PitchpriorError(
                    f"{reference}: {arguments.estimate} holds no estimate with this stem, so the "
                    "mean leaves it out. Transcribe its recording."
                )
            scores[name] = compare(reference, estimate, options, for_estimate)
        except PitchpriorError as error:
            print_error(error)
    if scores:
        shared = min(scores.values(), key=len)  # a mean of notes needs them in every piece
        mean = {key: fmean(each[key] for each in scores.values()) for key in shared}
        rows = [*scores.items(), *([("mean", mean)] if len(scores) > 1 else [])]
        cells = [
            [name, *(f"{each[key]:.1f}" if key in each else "-" for key in _COLUMNS)]
            for name, each in rows
        ]
        document = json.dumps(mean | {"pieces": scores}, indent=2)
        print(document if arguments.json else table([["Piece", *_COLUMNS.values()], *cells]))
    return 0 if len(scores) == len(pairs) else 1
