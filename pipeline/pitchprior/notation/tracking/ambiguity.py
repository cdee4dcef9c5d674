"""Warnings for the user when another tempo or metre is nearly as likely as the chosen one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.metre import Metre

TOO_FEW_NOTES = "there are too few notes to find the beat. Give --bpm and --metre."
NO_PULSE = "there is no clear pulse, so the rhythms are a guess. Give --bpm and --metre."
_SAME_TEMPO = 0.18  # tempos within this log ratio count as the same
_SURE_TEMPO, _SURE_METRE = 0.75, 0.6  # a choice with a lower probability gets a warning


class Rivals(NamedTuple):
    """The tempo, bar length and probability of every candidate that was scored, each [n]."""

    bpm: Array
    bar_lengths: Array  # in beats
    chances: Array


def warnings_for(bpm: float, metre: Metre, rivals: Rivals) -> Iterator[str]:
    """Yield a warning if `bpm` or `metre` is uncertain, naming the hint that would settle it."""
    tempos = np.log(rivals.bpm)
    agrees = np.abs(tempos - np.log(bpm)) < _SAME_TEMPO
    if rivals.chances[agrees].sum() < _SURE_TEMPO:
        support = (np.abs(tempos - tempos[:, None]) < _SAME_TEMPO) @ (rivals.chances * ~agrees)
        other = rivals.bpm[(support * ~agrees).argmax()]
        yield f"the tempo may be {other:.0f} BPM instead. Give --bpm to choose."
    by_length = np.bincount(rivals.bar_lengths, rivals.chances * agrees)
    if by_length[metre.beats] < _SURE_METRE * by_length.sum():
        by_length[metre.beats] = 0
        other_metre = Metre.of(int(by_length.argmax()), metre.is_compound)
        yield f"the metre may be {other_metre} instead. Give --metre to choose."
