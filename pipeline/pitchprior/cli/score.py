"""`score`: estimates against references."""

import argparse
import json
from pathlib import Path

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
_VELOCITY_COLUMNS = {
    "note_velocity_f_measure": "With velocity",
    "velocity_correlation": "Velocity r",
}


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `score`."""
    parser = commands.add_parser(
        "score",
        help="score notes against a reference, with mir_eval",
        description="Two label files, or two folders whose files are paired by stem. "
        "Scores are in percent, but for the correlation of velocities.",
    )
    parser.add_argument("reference", metavar="REFERENCE", type=Path)
    parser.add_argument("estimate", metavar="ESTIMATE", type=Path)
    parser.add_argument("--json", action="store_true", help="print every score as JSON")
    add_label_options(parser)
    add_estimate_options(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from pitchprior.io.labelling.options import LabelOptions
    from pitchprior.scoring import means_over
    from pitchprior.transcription.comparison import compare, paired

    options, for_estimate = LabelOptions(**label_options(arguments)), estimate_options(arguments)
    pairs, scores = paired(arguments.reference, arguments.estimate), {}
    for name, (reference, estimate) in pairs.items():
        try:
            if estimate is None:
                raise PitchpriorError(
                    f"{reference}: {arguments.estimate} holds no estimate with this stem. "
                    "Transcribe its recording."
                )
            scores[name] = compare(reference, estimate, options, for_estimate)
        except PitchpriorError as error:
            print_error(error)
    is_whole = len(scores) == len(pairs)
    if scores:
        mean = means_over(list(scores.values())) if is_whole else {}
        rows = [*scores.items(), *([("mean", mean)] if mean and len(scores) > 1 else [])]
        print(json.dumps(mean | {"pieces": scores}, indent=2) if arguments.json else _table(rows))
    if scores and not is_whole:
        print_error(f"only {len(scores)} of {len(pairs)} pieces are scored, so there is no mean.")
    return 0 if is_whole else 1


def _table(rows: list[tuple[str, dict[str, float]]]) -> str:
    has_velocities = any(key in scores for _, scores in rows for key in _VELOCITY_COLUMNS)
    columns = _COLUMNS | _VELOCITY_COLUMNS if has_velocities else _COLUMNS
    cells = [[name, *(_cell(scores, key) for key in columns)] for name, scores in rows]
    return table([["Piece", *columns.values()], *cells])


def _cell(scores: dict[str, float], key: str) -> str:
    decimals = 2 if key == "velocity_correlation" else 1
    return f"{scores[key]:.{decimals}f}" if key in scores else "-"
