"""Where each pitch sounds alone."""

from collections.abc import Sequence

from pitchprior.core.arrays import runs
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import FRAME_S, Note, first_frame, piano_roll, pitch_name

SHORTEST_S, LONGEST_S = 0.1, 4.0


def isolated_notes(notes: Sequence[Note], duration: float, name: object) -> list[Note]:
    """For each pitch, the first stretch of SHORTEST_S or more in which no other note sounds."""
    pitches = sorted({note.pitch for note in notes})
    roll = piano_roll(notes, pitches, first_frame(duration))
    alone = roll & (roll.sum(axis=0) == 1)
    found, missing = [], []
    for pitch, row in zip(pitches, alone):
        spans = [span for span in runs(row) * FRAME_S if span[1] - span[0] > SHORTEST_S - 1e-6]
        if spans:
            start, end = spans[0].round(4).tolist()
            found.append(Note(start, min(end, start + LONGEST_S), pitch))
        else:
            missing.append(f"{pitch} ({pitch_name(pitch)})")
    if missing:
        raise PitchpriorError(
            f"{name}: pitch {', '.join(missing)} never sounds alone for {SHORTEST_S} s, so no "
            "kernel can be learnt for it. Add it to the recording as a single note, or use "
            "`pitchprior calibrate`, which also learns from chords."
        )
    return found
