"""Matching estimated notes to reference notes, by mir_eval's rules."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note, pitch_to_hz

ONSET_TOLERANCE_S = 0.05
PITCH_TOLERANCE = 0.5  # semitones
_GROUP = 400  # roughly the number of notes that mir_eval matches in one call
_MAX_PAIRS = 25_000_000  # reference notes times estimated notes, in one call


def match_notes(
    reference: Sequence[Note],
    estimate: Sequence[Note],
    *,
    offsets: bool = False,
    tolerance_s: float = ONSET_TOLERANCE_S,
) -> list[tuple[int, int]]:
    """Return the (reference, estimate) index pairs of mir_eval's best matching.

    Onsets may differ by `tolerance_s`. With `offsets`, the note ends must match too. Notes are
    matched in independent groups, because mir_eval's memory use is quadratic.
    """
    from mir_eval import transcription

    both = np.array([(n.start, n.end, n.pitch) for n in (*reference, *estimate)]).reshape(-1, 3)
    pairs, origin = [], both[:, 0].min(initial=0)  # mir_eval refuses negative times
    for group in _groups(both[:, 0], both[:, 2], tolerance_s):
        true, found = group[group < len(reference)], group[group >= len(reference)]
        if len(true) * len(found) > _MAX_PAIRS:
            raise PitchpriorError(
                f"{len(group)} notes from {both[group, 0].min():g} s on are too dense to match. "
                "Check the unit of their times."
            )
        if len(true) and len(found):
            if offsets:
                _require_lengths(reference[i] for i in true)
            sides = (
                x for i in (true, found) for x in (both[i, :2] - origin, pitch_to_hz(both[i, 2]))
            )
            matches = transcription.match_notes(
                *sides, onset_tolerance=tolerance_s, offset_ratio=0.2 if offsets else None
            )
            pairs += [(int(true[i]), int(found[j]) - len(reference)) for i, j in matches]
    return pairs


def note_f(
    reference: Sequence[Note], estimate: Sequence[Note], tolerance_s: float = ONSET_TOLERANCE_S
) -> float:
    """Return the note F-measure from 0 to 1, matching by pitch and onset."""
    hits = len(match_notes(reference, estimate, tolerance_s=tolerance_s))
    return 2 * hits / max(len(reference) + len(estimate), 1)


def _require_lengths(reference: Iterable[Note]) -> None:
    """Refuse reference notes with no length, since the offset tolerance is a fraction of it."""
    for note in reference:
        if not note.start < note.end:
            raise PitchpriorError(
                f"a reference note runs from {note.start:g} to {note.end:g} s. "
                "Give each note an end after its start."
            )


def _groups(starts: Array, pitches: Array, tolerance_s: float) -> Iterator[Array]:
    """Yield groups of note indices, split at gaps in pitch or time that no match can cross."""
    by_pitch = np.argsort(pitches, kind="stable")
    gaps = np.flatnonzero(np.diff(pitches[by_pitch]) > PITCH_TOLERANCE + 1e-3) + 1
    for band in np.split(by_pitch, gaps):
        band = band[np.argsort(starts[band], kind="stable")]
        pauses = np.flatnonzero(np.diff(starts[band]) > tolerance_s + 1e-3) + 1
        _, spaced = np.unique(pauses // _GROUP, return_index=True)
        yield from map(np.sort, np.split(band, pauses[spaced][1:]))
