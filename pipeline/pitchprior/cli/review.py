"""The `review` command, which makes a web page for hearing and correcting a file of notes."""

import argparse
from pathlib import Path

from pitchprior.cli.options import add_label_options, add_passage_options, label_options


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `review`."""
    parser = commands.add_parser(
        "review",
        help="make a web page on which to hear and correct notes",
        description="Write one HTML file that shows notes over a recording's spectrogram. In a "
        "browser, offline, you can play both, correct the notes and download them.",
    )
    add = parser.add_argument
    add("audio", metavar="AUDIO", type=Path, help="the recording")
    add("notes", metavar="NOTES", type=Path, help="its notes, as MIDI, JAMS or a table such as CSV")
    add("-o", "--output", metavar="PAGE.html", type=Path, required=True, help="the file to write")
    add("--reference", metavar="LABELS", type=Path, help="the true notes, to mark errors in NOTES")
    add("--overwrite", action="store_true", help="replace the page if it exists")
    add_passage_options(parser)
    add_label_options(parser)
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> None:
    from pitchprior.io.destination import Destination
    from pitchprior.io.labelling.options import LabelOptions
    from pitchprior.io.labels import notes_in
    from pitchprior.review.page import check_length, write_page
    from pitchprior.transcription.passage import WHOLE, Passage
    from pitchprior.transcription.transcriber import Transcriber

    output, passage = given.output, Passage(given.start, given.end)
    inputs = [given.audio, given.notes, given.reference]
    destination = Destination(output.parent, inputs, given.overwrite)
    claim = destination.claim([output.name], named=output.name)
    with_context, options = passage.open(given.audio), LabelOptions(**label_options(given))
    check_length(audio := passage.trim(with_context))
    # The notes' times are checked against the recording's duration, if all of it was read.
    whole_s = audio.duration if passage == WHOLE else 0.0
    notes = passage.select(notes_in(given.notes, options, whole_s))
    true = given.reference and passage.select(notes_in(given.reference, options, whole_s))
    others = [] if given.reference else Transcriber(None).candidates(with_context, notes, passage)
    with claim.writing() as scratch:
        page, title = scratch / output.name, given.audio.name
        write_page(page, title, audio, notes, others, true, passage.start)
    print(f"Open {output} in a browser.")
