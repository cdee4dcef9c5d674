"""Find the isolated notes that kernels are learnt from: places where one pitch sounds alone."""

from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array, block_power, decibels, runs
from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import FRAME_S, Note, piano_roll, pitch_name
from pitchprior.experiment.data.dataset import Excerpt, Recording, Sound, Take

SHORTEST_S, LONGEST_S = 0.1, 4.0  # bounds on an isolated note's length
_SILENCE_FRAMES = 25  # the most on each side of an isolated note, for fitting the threshold
_RISE_DB = 10  # a larger rise in level is taken for another note
_LEAD_S, _ONSET_LEVEL = 0.003, 0.1  # a note starts 3 ms before it reaches a tenth of its peak
_TAKE_S = 1.5  # only this much of a single-note file is used


def isolated_notes(notes: Sequence[Note], frames: int) -> list[Note]:
    """Return each pitch's first stretch alone of at least SHORTEST_S, cut to LONGEST_S."""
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
    """Build a test recording whose training data is its own isolated notes.

    Every pitch in `notes` must sound alone somewhere. `labels` names the notes' source in errors.
    """
    pitches, isolated = sorted({note.pitch for note in notes}), isolated_notes(notes, sound.frames)
    if missing := sorted(set(pitches) - {note.pitch for note in isolated}):
        raise PitchpriorError(
            f"{labels}: pitch {', '.join(f'{p} ({pitch_name(p)})' for p in missing)} never sounds "
            f"alone for {SHORTEST_S} s, so no kernel can be learnt for it. Add it to the recording "
            "as a single note, or set own.notes to a folder of single notes."
        )
    known = piano_roll(isolated, pitches, sound.frames).any(axis=0)
    level = decibels(block_power(sound.samples.astype(float), round(FRAME_S * RATE)))
    for start, stop in runs(known[: len(level)]):
        before, after = _quiet_frames(level[:start][::-1]), _quiet_frames(level[stop:])
        known[start - before : stop + after] = True
    spans = (runs(known) * FRAME_S).round(4).tolist()
    return Recording(**vars(sound), tests=whole(sound, pitches), isolated=isolated, known=spans)


def _quiet_frames(level: Array) -> int:
    """Count the frames of `level`, in dB, before it rises, up to _SILENCE_FRAMES.

    The next note is found by its sound, because its label belongs to the test.
    """
    level = np.maximum(level[:_SILENCE_FRAMES], -100)
    rising = level - np.minimum.accumulate(level) > _RISE_DB
    return max(int(rising.argmax()) - 1, 0) if rising.any() else len(level)


def whole(sound: Sound, pitches: Sequence[int]) -> dict[str, Excerpt]:
    """Return a recording's `tests`, with both covering all of `sound` and all the `pitches`."""
    excerpt = Excerpt(list(pitches), [[0.0, sound.duration]])
    return {"pair": excerpt, "whole": excerpt}


def from_onset(samples: Array) -> Array:
    """Trim the silence before a single note."""
    onset = int(np.argmax(np.abs(samples) >= _ONSET_LEVEL * np.abs(samples).max()))
    return samples[max(0, onset - round(_LEAD_S * RATE)) :]


def isolated_sounds(recordings: Sequence[Recording], takes: Sequence[Take]) -> dict[int, Array]:
    """Return, by pitch, the samples of the longest isolated note in the training data.

    Each note is divided by the peak amplitude of the file that it comes from.
    """
    found = []
    sounds: list[Recording | Take] = [*recordings, *takes]
    for sound in sounds:
        labels = sound.isolated if isinstance(sound, Recording) else sound.labels
        if labels in (None, []):
            continue
        peak = np.abs(sound.samples).max() or 1
        if isinstance(labels, int):
            found.append((labels, from_onset(sound.samples)[: round(_TAKE_S * RATE)] / peak))
        elif labels:
            alone = labels if sound in recordings else isolated_notes(labels, sound.frames)
            found += [(note.pitch, sound.cut(note) / peak) for note in alone]
    return dict(sorted(found, key=lambda entry: (entry[0], len(entry[1]))))
