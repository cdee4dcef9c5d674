"""Where each pitch sounds alone."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import binary_dilation

from pitchprior.core.arrays import Array, runs
from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import FRAME_S, Note, piano_roll, pitch_name
from pitchprior.experiment.data.dataset import Excerpt, Recording, Sound, Take

SHORTEST_S, LONGEST_S = 0.1, 4.0
_SILENCE_FRAMES = 25  # around an isolated note, from which the threshold learns its edges
_LEAD_S, _ONSET_LEVEL = 0.003, 0.1  # a take starts this long before this part of its peak
_TAKE_S = 1.5


def isolated_notes(notes: Sequence[Note], frames: int) -> list[Note]:
    """For each pitch that has one, the first stretch of SHORTEST_S or more with no other note."""
    pitches = sorted({note.pitch for note in notes})
    roll = piano_roll(notes, pitches, frames)
    found = []
    for pitch, row in zip(pitches, roll & (roll.sum(axis=0) == 1)):
        spans = [span for span in runs(row) * FRAME_S if span[1] - span[0] > SHORTEST_S - 1e-6]
        if spans:
            start, end = spans[0].round(4).tolist()
            found.append(Note(start, min(end, start + LONGEST_S), pitch))
    return found


def self_contained(sound: Sound, notes: Sequence[Note], labels: object) -> Recording:
    """A recording that holds its own material: each of its pitches sounds alone somewhere."""
    pitches, isolated = sorted({note.pitch for note in notes}), isolated_notes(notes, sound.frames)
    if missing := sorted(set(pitches) - {note.pitch for note in isolated}):
        raise PitchpriorError(
            f"{labels}: pitch {', '.join(f'{p} ({pitch_name(p)})' for p in missing)} never sounds "
            f"alone for {SHORTEST_S} s, so no kernel can be learnt for it. Add it to the recording "
            "as a single note, or use `pitchprior calibrate`, which also learns from chords."
        )
    alone, sounding = (piano_roll(n, pitches, sound.frames).any(axis=0) for n in (isolated, notes))
    known = binary_dilation(alone, iterations=_SILENCE_FRAMES, mask=~sounding)
    spans = (runs(known) * FRAME_S).round(4).tolist()
    return Recording(**vars(sound), tests=whole(sound, pitches), isolated=isolated, known=spans)


def whole(sound: Sound, pitches: Sequence[int]) -> dict[str, Excerpt]:
    """Tests that leave nothing out."""
    excerpt = Excerpt(list(pitches), [[0.0, len(sound.samples) / RATE]])
    return {"pair": excerpt, "whole": excerpt}


def from_onset(samples: Array) -> Array:
    """A single note without the silence before it."""
    onset = int(np.argmax(np.abs(samples) >= _ONSET_LEVEL * np.abs(samples).max()))
    return samples[max(0, onset - round(_LEAD_S * RATE)) :]


def isolated_sounds(recordings: Sequence[Recording], takes: Sequence[Take]) -> dict[int, Array]:
    """One note for each pitch that sounds alone somewhere in the material; the longest."""
    found = [(note.pitch, each.cut(note)) for each in recordings for note in each.isolated]
    for take in takes:
        if isinstance(take.labels, int):
            found.append((take.labels, from_onset(take.samples)[: round(_TAKE_S * RATE)]))
        elif take.labels:
            found += [(n.pitch, take.cut(n)) for n in isolated_notes(take.labels, take.frames)]
    return dict(sorted(found, key=lambda entry: (entry[0], len(entry[1]))))
