"""Argument types and options that several commands share."""

import argparse
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from pitchprior.core.console import print_error
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.reference_pitch import HIGHEST_HZ, LOWEST_HZ
from pitchprior.io.names import pitch_from_name

N = TypeVar("N", int, float)
_READING_OPTIONS: dict[str, dict[str, Any]] = {
    "pitch_unit": {"choices": ("midi", "hz"), "help": "the unit of a table's pitches"},
    "time_unit": {"metavar": "UNIT", "help": "the unit of a table's times: s, ms or samples@44100"},
    "columns": {"metavar": "ROLES", "help": "a table's columns, e.g. start,duration,pitch"},
    "annotation": {"metavar": "N", "type": int, "help": "which JAMS annotation to read, from 0"},
}


def between(kind: Callable[[str], N], low: N, high: N) -> Callable[[str], N]:
    """Return an argparse type that parses a number from `low` to `high`."""

    def number(text: str) -> N:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low} and {high}")
        return value

    return number


def pitch(text: str) -> int:
    """Parse a MIDI number, or a note name such as C4, for argparse."""
    named = pitch_from_name(text)
    return between(int, 0, 127)(text) if named is None else named


def moment(text: str) -> float:
    """Parse seconds, m:ss or h:mm:ss into seconds, for argparse."""
    if not re.fullmatch(r"\d+(:[0-5]\d){0,2}(\.\d+)?", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a time. Give seconds, or m:ss (1:05)")
    return sum(float(part) * 60**place for place, part in enumerate(text.split(":")[::-1]))


@contextmanager
def wrong_options() -> Iterator[None]:
    """Report a `PitchpriorError` in the block as a usage error: exit with 2, like argparse."""
    try:
        yield
    except PitchpriorError as error:
        print_error(error)
        raise SystemExit(2) from None


def check_shared(given: argparse.Namespace) -> None:
    """Refuse invalid values of the shared options before any work starts."""
    with wrong_options():
        if "min_pitch" in given and given.min_pitch > given.max_pitch:
            raise PitchpriorError("--min-pitch is above --max-pitch. Swap them.")
        if "start" in given and given.start >= given.end:
            raise PitchpriorError("--start is not before --end. Correct one of them.")
        if "pedal" in given:
            from pitchprior.io.labelling.options import LabelOptions

            LabelOptions(**label_options(given))
            LabelOptions(**estimate_options(given))


def add_reference_pitch(parser: argparse._ActionsContainer, remark: str) -> None:
    """Add `--reference-pitch`. The `remark` ends its help, and says what it does here."""
    parser.add_argument(
        "--reference-pitch",
        metavar="HZ",
        type=between(float, LOWEST_HZ, HIGHEST_HZ),
        help=f"the frequency of A4, such as 415; {remark}",
    )


def add_finding_options(parser: argparse.ArgumentParser) -> None:
    """Add the options with which `transcribe`, `notate` and `listen` find notes in audio."""
    group = parser.add_argument_group("finding notes in audio")
    add = group.add_argument
    add(
        "--instrument",
        metavar="NAME.json",
        type=Path,
        help="a file from `pitchprior calibrate` (default: the built-in generic instrument)",
    )
    add_reference_pitch(group, "the default is the instrument's own, or else 440")
    for flag, limit, default in (("--min-pitch", "lowest", 0), ("--max-pitch", "highest", 127)):
        text = f"the {limit} pitch to report: a MIDI number, or a name such as C4"
        add(flag, metavar="PITCH", type=pitch, default=default, help=text)
    add(
        "--sensitivity",
        metavar="X",
        type=between(float, 0.01, 0.99),
        default=0.5,
        help="from 0.01 to 0.99; higher finds more notes, and more false ones (default: 0.5)",
    )


def finding_options(given: argparse.Namespace) -> dict[str, Any]:
    """Return the finding options, instrument loaded, as `Transcriber` or `Listener` keywords."""
    from pitchprior.transcription.options import load_instrument

    return {
        "instrument": load_instrument(given.instrument),
        "pitch_range": (given.min_pitch, given.max_pitch),
        "sensitivity": given.sensitivity,
        "reference_pitch": given.reference_pitch,
    }


def add_selection_options(parser: argparse.ArgumentParser) -> None:
    """Add the options with which `transcribe` and `notate` leave notes out."""
    add = parser.add_argument_group("leaving notes out").add_argument
    add("--monophonic", action="store_true", help="keep one note at a time, as a flute plays")
    add(
        "--min-duration",
        metavar="SECONDS",
        type=between(float, 0.0, 10.0),
        default=0.0,
        help="leave out notes that are shorter than this",
    )


def add_passage_options(parser: argparse.ArgumentParser) -> None:
    """Add `--start` and `--end`."""
    about = "TIME is in seconds or m:ss. The results keep the times of the whole piece."
    add = parser.add_argument_group("choosing a passage", about).add_argument
    add("--start", metavar="TIME", type=moment, default=0.0, help="where the passage starts")
    add("--end", metavar="TIME", type=moment, default=math.inf, help="where the passage ends")


def add_label_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of every command that reads files of notes."""
    about = "Give units and columns only for a table (CSV, TSV or text) that does not state them."
    add = parser.add_argument_group("reading files of notes", about).add_argument
    add(
        "--no-pedal",
        dest="pedal",
        action="store_false",
        help="end MIDI notes when the piano key is released, even if a pedal sustains them",
    )
    for name, settings in _READING_OPTIONS.items():
        add(f"--{name.replace('_', '-')}", **settings)


def label_options(given: argparse.Namespace) -> dict[str, Any]:
    """Return the values of the label options, as keywords of `read_notes`."""
    return {name: getattr(given, name) for name in ("pedal", *_READING_OPTIONS)}


def add_estimate_options(parser: argparse.ArgumentParser) -> None:
    """Add an `--estimate-` version of each option that says how to read a table or JAMS file."""
    about = (
        "The options above apply to both files, except that of two JAMS files, --annotation "
        "applies to the reference only. Each of these overrides one for the estimate."
    )
    add = parser.add_argument_group("reading the estimate differently", about).add_argument
    for name, settings in _READING_OPTIONS.items():
        flag = name.replace("_", "-")
        add(f"--estimate-{flag}", **settings).help = f"like --{flag}, for the estimate only"


def estimate_options(given: argparse.Namespace) -> dict[str, Any]:
    """Return the `--estimate-` options that the user gave, as keywords of `read_notes`."""
    values = {name: getattr(given, f"estimate_{name}", None) for name in _READING_OPTIONS}
    return {name: value for name, value in values.items() if value is not None}
