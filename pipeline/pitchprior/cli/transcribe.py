"""`transcribe`: recordings to MIDI and CSV."""

import argparse
from pathlib import Path

from pitchprior.cli.options import (
    add_finding_options,
    add_passage_options,
    add_selection_options,
    between,
)

_FORMATS = ("jams", "notes", "frames")  # as in io.exports, which would make help slow


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `transcribe`."""
    parser = commands.add_parser(
        "transcribe",
        help="turn recordings into MIDI and CSV",
        description="Writes DIR/<stem>.mid and DIR/<stem>.csv for each recording.",
    )
    add = parser.add_argument
    add("audio", metavar="AUDIO", nargs="+", type=Path, help="files or folders")
    add("-o", "--output", metavar="DIR", type=Path, required=True)
    add_finding_options(parser)
    add(
        "--engine",
        choices=("spectral", "waveform"),
        default="spectral",
        help="waveform is the paper's model, which is slower",
    )
    add_selection_options(parser)
    add_passage_options(parser)
    add("--review", action="store_true", help="write <stem>.html, to hear and correct the notes")
    add("--pitch-bends", action="store_true", help="write vibrato and slides into the MIDI file")
    add(
        "--format",
        metavar="NAMES",
        type=_formats,
        action="extend",
        default=[],
        help="also write jams, or mir_eval's notes or frames; separate several by commas",
    )
    add("--stems", action="store_true", help="write each pitch's sound to DIR/<stem>/<pitch>.wav")
    add("--plot", action="store_true", help="draw the notes over the spectrogram, as <stem>.png")
    add(
        "--sonify",
        action="store_true",
        help="write <stem>.sonified.wav: the recording on the left, the notes on the right",
    )
    add("--program", type=between(int, 0, 127), default=0, help="General MIDI's, from 0 (piano)")
    add(
        "--tempo",
        metavar="BPM",
        type=between(float, 10.0, 1000.0),
        default=120.0,
        help="sets the bar lines only; times in seconds stay the same (default: 120)",
    )
    add("--overwrite", action="store_true", help="replace existing results")
    parser.set_defaults(run=_run)


def _formats(text: str) -> list[str]:
    if unknown := set(text.split(",")) - set(_FORMATS):
        raise argparse.ArgumentTypeError(f"{min(unknown)} is not one of {', '.join(_FORMATS)}")
    return text.split(",")


def _run(given: argparse.Namespace) -> int:
    from pitchprior.core.instrument import Instrument
    from pitchprior.core.memory import keep_freed_memory
    from pitchprior.transcription.passage import Passage
    from pitchprior.transcription.to_files import Outputs, transcribe_all
    from pitchprior.transcription.transcriber import Transcriber

    keep_freed_memory()
    instrument = Instrument.load(given.instrument) if given.instrument else None
    pitch_range = (given.min_pitch, given.max_pitch)
    transcriber = Transcriber(
        instrument,
        given.engine,
        pitch_range,
        given.sensitivity,
        given.monophonic,
        given.min_duration,
        given.reference_pitch,
    )
    outputs = Outputs(
        given.output,
        given.stems,
        given.plot,
        given.sonify,
        given.program,
        given.tempo,
        given.overwrite,
        given.pitch_bends,
        list(dict.fromkeys(given.format)),
        given.review,
        Passage(given.start, given.end),
    )
    return 0 if transcribe_all(given.audio, transcriber, outputs, given.instrument) else 1
