"""The `notate` command, which turns recordings or files of notes into sheet music."""

import argparse
from pathlib import Path

from pitchprior.cli.options import (
    add_finding_options,
    add_label_options,
    add_passage_options,
    add_selection_options,
    finding_options,
    label_options,
    wrong_options,
)


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `notate`."""
    parser = commands.add_parser(
        "notate",
        help="turn recordings or MIDI into sheet music",
        description="Find the beats, bars and key signature of a performance. For an input called "
        "NAME, write the score (NAME.musicxml), a MIDI file with the same bars (NAME.score.mid) "
        "and the times of the beats (NAME.beats.txt).",
    )
    add = parser.add_argument
    add("inputs", metavar="INPUT", nargs="+", type=Path, help="audio, files of notes, or folders")
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the folder for results")
    add("--overwrite", action="store_true", help="replace earlier results")
    add = parser.add_argument_group("hints", "What you do not give is estimated.").add_argument
    add("--bpm", metavar="N", type=float, help="the rough tempo; in 6/8, count dotted quarters")
    add("--metre", metavar="3/4", help="the time signature")
    add("--key", metavar="Eb", help="the key signature, such as Eb, or F#m for a minor key")
    add("--pickup", metavar="BEATS", type=float, help="how many beats precede the first bar line")
    add("--beats", metavar="FILE", type=Path, help="beat times that you have tapped or corrected")
    add = parser.add_argument_group("writing the score").add_argument
    add("--for", metavar="NAME", dest="player", help="write a part for guitar, clarinet, etc.")
    shortest = "the shortest note value to write: 4, 8, 16 (a sixteenth), 32 or 64 (the default)"
    add("--shortest", metavar="N", type=int, default=64, help=shortest)
    add("--no-triplets", dest="triplets", action="store_false", help="write no triplets")
    add_finding_options(parser)
    add_selection_options(parser)
    add_passage_options(parser)
    add_label_options(parser)
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    from pitchprior.core.memory import keep_freed_memory
    from pitchprior.io.labelling.options import LabelOptions
    from pitchprior.notation.hints import Hints
    from pitchprior.notation.rhythm import Divisions
    from pitchprior.transcription.passage import Passage
    from pitchprior.transcription.to_scores import MusicReader, notate_all, transcriber_for

    keep_freed_memory()
    with wrong_options():
        known = given.bpm, given.metre, given.key, given.pickup
        hints = Hints.parse(*known, given.player, Divisions(given.shortest, given.triplets))
    transcriber = transcriber_for(hints.player, given.monophonic, **finding_options(given))
    passage = Passage(given.start, given.end)
    read = MusicReader(
        lambda path: passage.place(transcriber(passage.open(path), path.name).notes),
        LabelOptions(**label_options(given)),
        given.monophonic,
        given.min_duration,
        passage,
    )
    succeeded = notate_all(
        given.inputs, read, hints, given.beats, given.instrument, given.output, given.overwrite
    )
    return 0 if succeeded else 1
