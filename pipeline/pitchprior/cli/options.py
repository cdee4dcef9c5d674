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
_READING_OPTIONS: dict[str, dict[str, Any]] = {  # they say what one label file does not
    "pitch_unit": {"choices": ("midi", "hz"), "help": "of a label table that does not say"},
    "time_unit": {
        "metavar": "UNIT",
        "help": "of a table that does not say: s, ms or samples@44100",
    },
    "columns": {
        "metavar": "ROLES",
        "help": "of a table with no header, as in start,duration,pitch",
    },
    "annotation": {
        "metavar": "N",
        "type": int,
        "help": "the only one to read of a JAMS file, from 0",
    },
}


def between(kind: Callable[[str], N], low: N, high: N) -> Callable[[str], N]:
    """An argparse type for a number from `low` to `high`."""

    def number(text: str) -> N:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low} and {high}")
        return value

    return number


def pitch(text: str) -> int:
    """An argparse type for a MIDI number or a name such as C4."""
    named = pitch_from_name(text)
    return between(int, 0, 127)(text) if named is None else named


def moment(text: str) -> float:
    """An argparse type for a time in seconds, or as m:ss or h:mm:ss."""
    if not re.fullmatch(r"\d+(:[0-5]\d){0,2}(\.\d+)?", text):
        raise argparse.ArgumentTypeError(f"{text!r} is no time. Give seconds, or m:ss as in 1:05")
    return sum(float(part) * 60**place for place, part in enumerate(text.split(":")[::-1]))


@contextmanager
def wrong_options() -> Iterator[None]:
    """An error in the block is one of usage, and exits with 2 as argparse's do."""
    try:
        yield
    except PitchpriorError as error:
        print_error(error)
        raise SystemExit(2) from None


def check_shared(given: argparse.Namespace) -> None:
    """Refuse wrong values of the options that are added here, before any work."""
    with wrong_options():
        if "min_pitch" in given and given.min_pitch > given.max_pitch:
            raise PitchpriorError("--min-pitch lies above --max-pitch. Swap them.")
        if "start" in given and given.start >= given.end:
            raise PitchpriorError("--start does not lie before --end. Correct one of them.")
        if "pedal" in given:
            from pitchprior.io.labelling.options import LabelOptions

            LabelOptions(**label_options(given))
            LabelOptions(**estimate_options(given) if "estimate_columns" in given else {})


def add_reference_pitch(parser: argparse._ActionsContainer, remark: str) -> None:
    """`--reference-pitch`, with a `remark` on what it does in this command."""
    parser.add_argument(
        "--reference-pitch",
        metavar="HZ",
        type=between(float, LOWEST_HZ, HIGHEST_HZ),
        help=f"the frequency of A4, such as 415; {remark}",
    )


def add_finding_options(parser: argparse._ActionsContainer) -> None:
    """The options that `transcribe`, `notate` and `listen` share."""
    add = parser.add_argument
    add("--instrument", metavar="NAME.json", type=Path, help="by default, a generic one")
    add_reference_pitch(parser, "by default the instrument's, or 440")
    add("--min-pitch", metavar="PITCH", type=pitch, default=0, help="a MIDI number or a name")
    add("--max-pitch", metavar="PITCH", type=pitch, default=127)
    add(
        "--sensitivity",
        type=between(float, 0.01, 0.99),
        default=0.5,
        help="between 0 and 1; higher finds more notes (default: 0.5)",
    )


def add_selection_options(parser: argparse.ArgumentParser) -> None:
    """The options by which `transcribe` and `notate` leave notes out."""
    add = parser.add_argument
    add("--monophonic", action="store_true", help="one line: no two notes sound together")
    add(
        "--min-duration",
        metavar="SECONDS",
        type=between(float, 0.0, 10.0),
        default=0.0,
        help="leave out shorter notes",
    )


def add_passage_options(parser: argparse.ArgumentParser) -> None:
    """`--start` and `--end`."""
    add = parser.add_argument
    add("--start", metavar="TIME", type=moment, default=0.0, help="of a passage: seconds or m:ss")
    add("--end", metavar="TIME", type=moment, default=math.inf, help="times stay the recording's")


def add_label_options(parser: argparse._ActionsContainer) -> None:
    """The options of every command that reads label files."""
    parser.add_argument(
        "--no-pedal",
        dest="pedal",
        action="store_false",
        help="end MIDI notes at the key's release; by default the pedals lengthen them",
    )
    for name, settings in _READING_OPTIONS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", **settings)


def label_options(given: argparse.Namespace) -> dict[str, Any]:
    """The values of `add_label_options`, as keywords of `read_notes`."""
    return {name: getattr(given, name) for name in ("pedal", *_READING_OPTIONS)}


def add_estimate_options(parser: argparse.ArgumentParser) -> None:
    """The label options once more, for the second of two files."""
    group = parser.add_argument_group(
        "for the estimate alone", "With one of these, the plain option is for the reference alone."
    )
    for name, settings in _READING_OPTIONS.items():
        group.add_argument(f"--estimate-{name.replace('_', '-')}", **settings)


def estimate_options(given: argparse.Namespace) -> dict[str, Any]:
    """Those of `add_estimate_options` that were given, as keywords of `read_notes`."""
    values = {name: getattr(given, f"estimate_{name}") for name in _READING_OPTIONS}
    return {name: value for name, value in values.items() if value is not None}
