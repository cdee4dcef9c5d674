"""`notate`: recordings or notes to a score."""

import argparse
from pathlib import Path

from pitchprior.cli.options import (
    add_finding_options,
    add_label_options,
    add_passage_options,
    add_selection_options,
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
    add("--pickup", metavar="BEATS", type=float, help="from the first note to the first bar line")
    add("--beats", metavar="FILE", type=Path, help="a corrected or tapped beats file")
    add("--for", metavar="NAME", dest="player", help="the instrument, such as guitar or clarinet")
    add("--shortest", metavar="N", type=int, default=64, help="the shortest value: 16 for a 16th")
    add("--no-triplets", dest="triplets", action="store_false", help="write only duple divisions")
    add_selection_options(parser)
    add_passage_options(parser)
    add("--overwrite", action="store_true", help="replace existing results")
    add_finding_options(parser.add_argument_group("for recordings"))
    add_label_options(parser.add_argument_group("for files of notes"))
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    from pitchprior.core.instrument import Instrument
    from pitchprior.core.memory import keep_freed_memory
    from pitchprior.io.destination import Destination
    from pitchprior.io.labelling.options import LabelOptions
    from pitchprior.notation.hints import Hints
    from pitchprior.notation.parts import Player
    from pitchprior.notation.rhythm import Divisions
    from pitchprior.transcription.passage import Passage
    from pitchprior.transcription.to_scores import MusicReader, notate_all
    from pitchprior.transcription.transcriber import Transcriber

    keep_freed_memory()
    with wrong_options():
        known = given.bpm, given.metre, given.key, given.pickup
        hints = Hints.parse(*known, given.player, Divisions(given.shortest, given.triplets))
    player = hints.player or Player()
    transcriber = Transcriber(
        Instrument.load(given.instrument) if given.instrument else None,
        pitch_range=(
            given.min_pitch or player.pitches[0],
            given.max_pitch if given.max_pitch < 127 else player.pitches[1],
        ),
        sensitivity=given.sensitivity,
        monophonic=given.monophonic or player.is_line,
        reference_pitch=given.reference_pitch,
    )
    passage = Passage(given.start, given.end)
    read = MusicReader(
        lambda path: passage.placed(transcriber(passage.open(path), path.name).notes),
        LabelOptions(**label_options(given)),
        given.monophonic,
        given.min_duration,
        passage,
    )
    done = notate_all(
        given.inputs,
        read,
        hints,
        given.beats,
        lambda files: Destination(given.output, [*files, given.instrument], given.overwrite),
    )
    return 0 if done else 1
