"""`notate`: recordings or notes to a score."""

import argparse
from pathlib import Path

from pitchprior.cli.options import (
    add_finding_options,
    add_label_options,
    label_options,
    wrong_options,
)


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `notate`."""
    parser = commands.add_parser(
        "notate",
        help="turn recordings or MIDI into a score, with beats and bars",
        description="Writes DIR/<stem>.musicxml, <stem>.score.mid and <stem>.beats.txt.",
    )
    add = parser.add_argument
    add("inputs", metavar="INPUT", nargs="+", type=Path, help="audio, files of notes, or folders")
    add("-o", "--output", metavar="DIR", type=Path, required=True)
    add("--bpm", metavar="N", type=float, help="the rough tempo; in 6/8, of the dotted quarter")
    add("--metre", metavar="3/4", help="the time signature")
    add("--key", metavar="Eb", help="such as Eb, or F#m for a minor key")
    add("--overwrite", action="store_true", help="replace existing results")
    add_finding_options(parser.add_argument_group("for recordings"))
    add_label_options(parser.add_argument_group("for files of notes"))
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    from pitchprior.core.instrument import Instrument
    from pitchprior.core.memory import keep_freed_memory
    from pitchprior.io.labelling.options import LabelOptions
    from pitchprior.notation.notate import Hints
    from pitchprior.transcription.to_scores import notate_all
    from pitchprior.transcription.transcriber import Transcriber

    keep_freed_memory()
    with wrong_options():
        hints = Hints.parse(given.bpm, given.metre, given.key)
    transcriber = Transcriber(
        Instrument.load(given.instrument) if given.instrument else None,
        pitch_range=(given.min_pitch, given.max_pitch),
        sensitivity=given.sensitivity,
        reference_pitch=given.reference_pitch,
    )
    options = LabelOptions(**label_options(given))
    outputs = given.output, given.overwrite, given.instrument
    return 0 if notate_all(given.inputs, transcriber, options, hints, *outputs) else 1
