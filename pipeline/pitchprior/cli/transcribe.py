"""The `transcribe` command, which turns recordings into MIDI and CSV files."""

import argparse
from pathlib import Path

from pitchprior.cli.options import (
    add_finding_options,
    add_passage_options,
    add_selection_options,
    between,
    finding_options,
)

_FORMATS = ("jams", "notes", "frames")  # importing these from io.exports would slow --help


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `transcribe`."""
    parser = commands.add_parser(
        "transcribe",
        help="turn recordings into MIDI and CSV",
        description="Find the notes in recordings. For a recording called NAME, write NAME.mid "
        "and NAME.csv, a table of each note's start, end, pitch, velocity and confidence.",
    )
    add = parser.add_argument
    add("audio", metavar="AUDIO", nargs="+", type=Path, help="recordings, or folders of them")
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the folder for results")
    add("--overwrite", action="store_true", help="replace earlier results")
    add(
        "--engine",
        choices=("spectral", "waveform"),
        default="spectral",
        help="spectral (the default) is fast. waveform is the paper's Gaussian-process model; it "
        "changes only --stems, unless the instrument was calibrated on 16 pitches or fewer",
    )
    add_finding_options(parser)
    add_selection_options(parser)
    add_passage_options(parser)
    add = parser.add_argument_group("more files to write").add_argument
    add("--review", action="store_true", help="NAME.html: a page to hear and correct the notes")
    add("--plot", action="store_true", help="NAME.png: the notes over the spectrogram")
    add("--stems", action="store_true", help="NAME/60.wav and so on: each pitch's separated audio")
    add(
        "--sonify",
        action="store_true",
        help="NAME.sonified.wav: the recording on the left, the synthesised notes on the right",
    )
    add(
        "--format",
        metavar="FORMATS",
        type=_formats,
        action="extend",
        default=[],
        help="any of jams,notes,frames; the last two are mir_eval's text formats",
    )
    add = parser.add_argument_group("the MIDI file").add_argument
    add("--pitch-bends", action="store_true", help="write vibrato and slides as pitch bends")
    add(
        "--program",
        metavar="N",
        type=between(int, 0, 127),
        default=0,
        help="the General MIDI sound, from 0 to 127 (default: 0, piano)",
    )
    add(
        "--tempo",
        metavar="BPM",
        type=between(float, 10.0, 1000.0),
        default=120.0,
        help="the tempo of the bar lines; the notes keep their times in seconds (default: 120)",
    )
    parser.set_defaults(run=_run)


def _formats(text: str) -> list[str]:
    if unknown := set(text.split(",")) - set(_FORMATS):
        raise argparse.ArgumentTypeError(f"{min(unknown)} is not one of {', '.join(_FORMATS)}")
    return text.split(",")


def _run(given: argparse.Namespace) -> int:
    from pitchprior.core.memory import keep_freed_memory
    from pitchprior.transcription.passage import Passage
    from pitchprior.transcription.to_files import Outputs, transcribe_all
    from pitchprior.transcription.transcriber import Transcriber

    keep_freed_memory()
    transcriber = Transcriber(
        engine=given.engine,
        monophonic=given.monophonic,
        min_duration=given.min_duration,
        **finding_options(given),
    )
    outputs = Outputs(
        folder=given.output,
        overwrite=given.overwrite,
        passage=Passage(given.start, given.end),
        review=given.review,
        plot=given.plot,
        stems=given.stems,
        sonify=given.sonify,
        formats=list(dict.fromkeys(given.format)),
        pitch_bends=given.pitch_bends,
        program=given.program,
        tempo=given.tempo,
    )
    return 0 if transcribe_all(given.audio, transcriber, outputs, given.instrument) else 1
