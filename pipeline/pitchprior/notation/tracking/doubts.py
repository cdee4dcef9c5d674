"""What to tell the user when another tempo or metre is nearly as likely as the one chosen."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.metre import Metre

TOO_FEW_NOTES = "there are too few notes for a pulse. Give --bpm and --metre."
NO_PULSE = "there is no clear pulse, so the rhythms are a guess. Give --bpm and --metre."
_SAME_TEMPO = 0.18  # as a log ratio
_SURE_TEMPO, _SURE_METRE = 0.75, 0.6  # probabilities under which a choice is called doubtful


class Rivals(NamedTuple):
    """All the readings that were weighed, each [readings]."""

    bpm: Array
    bar_lengths: Array  # in beats
    odds: Array  # which sum to 1


def doubts_of(bpm: float, metre: Metre, rivals: Rivals) -> Iterator[str]:
    """Sentences about the chosen `bpm` and `metre`, each with the hint that would settle it."""
    tempos = np.log(rivals.bpm)
    agrees = np.abs(tempos - np.log(bpm)) < _SAME_TEMPO
    if rivals.odds[agrees].sum() < _SURE_TEMPO:
        support = (np.abs(tempos - tempos[:, None]) < _SAME_TEMPO) @ (rivals.odds * ~agrees)
        other = rivals.bpm[(support * ~agrees).argmax()]
        yield f"the tempo may be {other:.0f} BPM instead. Give --bpm."
    by_length = np.bincount(rivals.bar_lengths, rivals.odds * agrees)
    if by_length[metre.beats] < _SURE_METRE * by_length.sum():
        by_length[metre.beats] = 0
        other_metre = Metre.of(int(by_length.argmax()), metre.is_compound)
        yield f"the metre may be {other_metre} instead. Give --metre."
