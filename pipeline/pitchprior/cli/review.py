"""`review`: a page on which to hear and correct any file of notes."""

import argparse
from pathlib import Path

from pitchprior.cli.options import add_label_options, add_passage_options, label_options


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `review`."""
    parser = commands.add_parser(
        "review",
        help="make a page on which to hear and correct notes",
        description="Writes one HTML file, which works offline.",
    )
    add = parser.add_argument
    add("audio", metavar="AUDIO", type=Path)
    add("notes", metavar="NOTES", type=Path, help="MIDI, JAMS or a table")
    add("-o", "--output", metavar="PAGE.html", type=Path, required=True)
    add("--reference", metavar="LABELS", type=Path, help="the true notes, to show the errors")
    add_passage_options(parser)
    add("--overwrite", action="store_true", help="replace an existing page")
    add_label_options(parser)
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    from pitchprior.io.destination import Destination
    from pitchprior.io.labelling.options import LabelOptions
    from pitchprior.io.labels import notes_in
    from pitchprior.review.page import check_length, write_page
    from pitchprior.transcription.passage import WHOLE, Passage
    from pitchprior.transcription.transcriber import Transcriber

    output, passage = given.output, Passage(given.start, given.end)
    inputs = [given.audio, given.notes, given.reference]
    claim = Destination(output.parent, inputs, given.overwrite).claim(
        [output.name], named=output.name
    )
    opened, options = passage.open(given.audio), LabelOptions(**label_options(given))
    check_length(audio := passage.sound(opened))
    whole_s = opened.duration if passage == WHOLE else 0.0  # which the notes' times must fit
    notes = passage.notes(notes_in(given.notes, options, whole_s))
    true = given.reference and passage.notes(notes_in(given.reference, options, whole_s))
    others = [] if given.reference else Transcriber(None).candidates(opened, notes, passage)
    with claim.writing() as scratch:
        page, title = scratch / output.name, given.audio.name
        write_page(page, title, audio, notes, others, true, passage.start)
    print(f"Open {output} in a browser.")
    return 0
