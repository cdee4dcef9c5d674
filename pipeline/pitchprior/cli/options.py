"""Argument types and options that several commands share."""

import argparse
from collections.abc import Callable
from typing import TypeVar

from pitchprior.io.names import pitch_from_name

N = TypeVar("N", int, float)


def between(kind: Callable[[str], N], low: N, high: N) -> Callable[[str], N]:
    def number(text: str) -> N:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low} and {high}")
        return value

    return number


def pitch(text: str) -> int:
    named = pitch_from_name(text)
    return between(int, 0, 127)(text) if named is None else named


def add_label_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-pedal",
        dest="pedal",
        action="store_false",
        help="end MIDI notes at the key's release; by default the sustain pedal lengthens them",
    )
    parser.add_argument(
        "--pitch-unit", choices=("midi", "hz"), help="of a label table that does not say"
    )
