"""The `score` command, which measures how well estimated notes match reference notes."""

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
        help="measure how well a transcription matches the true notes",
        description="Print mir_eval's F-measure (F), precision (P) and recall (R) in percent, for "
        "notes and for frames. A note is right if its pitch is within 50 cents and its onset "
        "within 50 ms. Give two files, or two folders whose files are paired by name.",
    )
    add = parser.add_argument
    add("reference", metavar="REFERENCE", type=Path, help="the true notes: MIDI, JAMS or a table")
    add("estimate", metavar="ESTIMATE", type=Path, help="the transcription to score")
    add("--json", action="store_true", help="print all the scores as JSON, instead of a table")
    add_label_options(parser)
    add_estimate_options(parser)
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    from pitchprior.io.labelling.options import LabelOptions
    from pitchprior.scoring import means_over
    from pitchprior.transcription.comparison import compare, paired

    options = LabelOptions(**label_options(given))
    pairs, scores = paired(given.reference, given.estimate), {}
    for name, (reference, estimate) in pairs.items():
        if estimate is None:
            print_error(
                f"{reference}: {given.estimate} has no estimate with the same name. "
                "Transcribe this piece's recording."
            )
            continue
        try:
            scores[name] = compare(reference, estimate, options, estimate_options(given))
        except PitchpriorError as error:
            print_error(error)
    if not scores:
        return 1
    is_complete = len(scores) == len(pairs)
    mean = means_over(list(scores.values())) if is_complete else {}
    rows = [*scores.items(), *([("mean", mean)] if mean and len(scores) > 1 else [])]
    print(json.dumps(mean | {"pieces": scores}, indent=2) if given.json else _table(rows))
    if not is_complete:
        print_error(f"only {len(scores)} of {len(pairs)} pieces were scored, so there is no mean.")
    return 0 if is_complete else 1


def _table(rows: list[tuple[str, dict[str, float]]]) -> str:
    has_velocities = any(key in scores for _, scores in rows for key in _VELOCITY_COLUMNS)
    columns = _COLUMNS | _VELOCITY_COLUMNS if has_velocities else _COLUMNS
    body = [[name, *(_formatted(scores, key) for key in columns)] for name, scores in rows]
    return table([["Piece", *columns.values()], *body])


def _formatted(scores: dict[str, float], key: str) -> str:
    decimals = 2 if key == "velocity_correlation" else 1
    return f"{scores[key]:.{decimals}f}" if key in scores else "-"
