"""Which found notes are which true ones, by mir_eval's rule."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note, pitch_to_hz

ONSET_TOLERANCE_S = 0.05
PITCH_TOLERANCE = 0.5  # semitones
_GROUP, _MAX_PAIRS = 400, 25_000_000  # notes that are matched in one call, and its limit


def match_notes(
    reference: Sequence[Note], estimate: Sequence[Note], *, offsets: bool = False
) -> list[tuple[int, int]]:
    """The (reference, estimate) index pairs of mir_eval's best matching.

    It matches group by group, since mir_eval's memory is quadratic.
    """
    from mir_eval import transcription

    both = np.array([(n.start, n.end, n.pitch) for n in (*reference, *estimate)]).reshape(-1, 3)
    pairs, origin = [], both[:, 0].min(initial=0)  # mir_eval refuses negative times
    for group in _groups(both[:, 0], both[:, 2]):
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
                *sides, onset_tolerance=ONSET_TOLERANCE_S, offset_ratio=0.2 if offsets else None
            )
            pairs += [(int(true[i]), int(found[j]) - len(reference)) for i, j in matches]
    return pairs


def note_f(reference: Sequence[Note], estimate: Sequence[Note]) -> float:
    """The F-measure of `match_notes`, from 0 to 1."""
    return 2 * len(match_notes(reference, estimate)) / max(len(reference) + len(estimate), 1)


def _require_lengths(reference: Iterable[Note]) -> None:
    """The tolerance of an end is a share of the reference note's length."""
    for note in reference:
        if not note.start < note.end:
            raise PitchpriorError(
                f"a reference note runs from {note.start:g} to {note.end:g} s. "
                "Give each note an end after its start."
            )


def _groups(starts: Array, pitches: Array) -> Iterator[Array]:
    """Indices, parted only by gaps in pitch or in time that no match can cross."""
    by_pitch = np.argsort(pitches, kind="stable")
    gaps = np.flatnonzero(np.diff(pitches[by_pitch]) > PITCH_TOLERANCE + 1e-3) + 1
    for band in np.split(by_pitch, gaps):
        band = band[np.argsort(starts[band], kind="stable")]
        pauses = np.flatnonzero(np.diff(starts[band]) > ONSET_TOLERANCE_S + 1e-3) + 1
        _, spaced = np.unique(pauses // _GROUP, return_index=True)
        yield from map(np.sort, np.split(band, pauses[spaced][1:]))
