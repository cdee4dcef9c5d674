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
    reference: Sequence[Note],
    estimate: Sequence[Note],
    *,
    offsets: bool = False,
    tolerance_s: float = ONSET_TOLERANCE_S,
) -> list[tuple[int, int]]:
    """The (reference, estimate) index pairs of mir_eval's best matching.

    Starts may differ by `tolerance_s`. It matches group by group, since mir_eval's memory is
    quadratic.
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
    """The F-measure of `match_notes`, from 0 to 1."""
    hits = len(match_notes(reference, estimate, tolerance_s=tolerance_s))
    return 2 * hits / max(len(reference) + len(estimate), 1)


def _require_lengths(reference: Iterable[Note]) -> None:
    """The tolerance of an end is a share of the reference note's length."""
    for note in reference:
        if not note.start < note.end:
            raise PitchpriorError(
                f"a reference note runs from {note.start:g} to {note.end:g} s. "
                "Give each note an end after its start."
            )


def _groups(starts: Array, pitches: Array, tolerance_s: float) -> Iterator[Array]:
    """Indices, parted only by gaps in pitch or in time that no match can cross."""
    by_pitch = np.argsort(pitches, kind="stable")
    gaps = np.flatnonzero(np.diff(pitches[by_pitch]) > PITCH_TOLERANCE + 1e-3) + 1
    for band in np.split(by_pitch, gaps):
        band = band[np.argsort(starts[band], kind="stable")]
        pauses = np.flatnonzero(np.diff(starts[band]) > tolerance_s + 1e-3) + 1
        _, spaced = np.unique(pauses // _GROUP, return_index=True)
        yield from map(np.sort, np.split(band, pauses[spaced][1:]))
