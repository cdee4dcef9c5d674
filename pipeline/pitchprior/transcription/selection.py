"""Which of an engine's notes the user wants."""

from collections.abc import Sequence

from pitchprior.core.monophony import one_at_a_time
from pitchprior.core.notes import Note


def selected(notes: Sequence[Note], monophonic: bool, min_duration: float) -> list[Note]:
    """The notes of at least `min_duration` seconds, and with `monophonic` one line of them.

    Short notes go first, so that they cut no other, and again if the line has shortened any.
    """
    long = [note for note in notes if note.end - note.start >= min_duration]
    return selected(one_at_a_time(long), False, min_duration) if monophonic else long
