"""The examples on which the networks of `transcribe` are trained.

The networks form a cascade, so each is trained on what the earlier ones let through.
"""

from dataclasses import dataclass

import numpy as np

from pitchprior.calibration.networks.examples import (
    EDGE_FRAMES,
    Examples,
    FramedNote,
    TrainingClip,
    nearest,
    onset_distances,
)
from pitchprior.core.arrays import Array
from pitchprior.core.network import Network
from pitchprior.core.notes import Note
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.instrument import NoteNetworks
from pitchprior.spectral.onsets import (
    REACH,
    VELOCITY_UNIT,
    ScreenedOnsets,
    find_onsets,
    screen_features,
)
from pitchprior.spectral.sounding import STRIDE, SoundingInputs

_ON_TIME_FRAMES = 2.5
REVIEW, LINE, VELOCITY = slice(0, 3), slice(3, 4), slice(4, 5)  # of `review_examples`' targets
_ONSET_THRESHOLD = 0.4  # for the onsets whose notes the frame network is trained on
_SILENT_EVERY = 5  # most places lie long after their note's end, so those are subsampled
_OVERLAP_S = 0.06  # by which a monophonic note may outlast the next one's start


@dataclass(frozen=True, eq=False)
class LabelledMaps:
    """The feature maps of a training clip, from which each network's examples are drawn."""

    maps: FeatureMaps
    notes: list[FramedNote]
    note_targets: Array  # [notes, 2]: the targets of the line and velocity networks

    @classmethod
    def of(cls, each: TrainingClip) -> "LabelledMaps":
        """Compute the feature maps and the targets of a training clip."""
        maps = FeatureMaps(spectrogram_of(each.clip.samples), each.templates)
        return cls(maps, each.framed_notes(), _note_targets(each.notes()))


def _note_targets(notes: list[Note]) -> Array:
    """Return each note's targets, [notes, 2]: how monophonic the clip is, and its log velocity."""
    if not notes:
        return np.zeros((0, 2))
    starts, ends = np.transpose([(note.start, note.end) for note in notes])
    later = np.r_[np.sort(starts), np.inf]
    following = later[np.searchsorted(later, starts + _OVERLAP_S)]
    velocities = np.array([note.velocity or np.nan for note in notes])
    known = velocities[np.isfinite(velocities)]
    typical = np.sqrt(np.mean(known**2)) if len(np.unique(known)) > 1 else np.nan
    # The fourth power is strict: music in which every fifth note overlaps is not monophonic.
    line = np.full(len(notes), np.mean(ends < following + _OVERLAP_S) ** 4)
    return np.stack([line, np.log(velocities / typical) / VELOCITY_UNIT], axis=1)


def screen_examples(clip: LabelledMaps) -> Examples:
    """Return the screening network's examples. Every candidate near an onset is positive."""
    frames, rows = clip.maps.candidates
    frames, rows = frames[frames >= EDGE_FRAMES], rows[frames >= EDGE_FRAMES]
    shifts = nearest(onset_distances(clip.notes, frames, rows))
    near = np.abs(shifts) < REACH
    targets = np.stack([near, np.where(near, shifts, np.nan)], axis=1)
    return Examples.of(screen_features(clip.maps, frames, rows), targets)


def review_examples(clip: LabelledMaps, screen: Network) -> Examples:
    """Return the onset network's examples. Only the candidate nearest to an onset is positive."""
    passed = ScreenedOnsets(clip.maps, screen)
    distances = onset_distances(clip.notes, passed.frames, passed.rows)
    errors = np.abs(distances - passed.shifts[:, None])
    targets = np.tile(np.array([0, 0, *3 * [np.nan]], np.float32), (len(errors), 1))
    for note in np.flatnonzero(errors.min(axis=0, initial=np.inf) < REACH):
        best = errors[:, note].argmin()
        on_time = errors[best, note] < _ON_TIME_FRAMES
        targets[best] = 1, on_time, distances[best, note], *clip.note_targets[note]
    inside = passed.frames >= EDGE_FRAMES
    return Examples.of(passed.features[inside], targets[inside])


def sounding_examples(clip: LabelledMaps, networks: NoteNetworks) -> Examples:
    """Return the frame network's examples. Targets: is sounding, and has just stopped."""
    maps = clip.maps
    inputs = SoundingInputs(maps, find_onsets(maps, networks, _ONSET_THRESHOLD))
    places = inputs.places(range(maps.frames))
    frames, rows = places.frames, places.rows
    roll = np.zeros(maps.amplitude.shape, np.float32)
    for note in clip.notes:
        roll[max(0, round(note.start) - 1) : max(0, int(np.ceil(note.end))), note.row] = 1
    sounds = roll[frames, rows]
    stops = np.where(roll[np.maximum(frames - STRIDE, 0), rows] > 0, 1 - sounds, np.nan)
    kept = np.isfinite(stops) | maps.is_strong[frames, rows]
    kept[::_SILENT_EVERY] = True
    return Examples.of(inputs.at(places.where(kept)), np.stack([sounds, stops], axis=1)[kept])
