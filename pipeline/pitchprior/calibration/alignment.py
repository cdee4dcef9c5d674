"""Whether labels fit their recording, judged against the generic instrument's transcription."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from pitchprior.core.audio import Audio
from pitchprior.core.notes import Note, first_frame, piano_roll
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.engine import find_notes
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.recording import NormalisedRecording

_MAX_SHIFT_S, _STEP_S, _TOLERANCE_STEPS = 30.0, 0.01, 13
_MAX_SEMITONES = 24
_NOTICED_SHIFT_S = 0.045
_MIN_MATCHED, _MIN_COVERED = 0.35, 0.6
_CLEARLY_BETTER = 1.3  # music repeats itself, so another alignment may match by chance
_MAX_LABELS = 3000


@dataclass(frozen=True)
class Alignment:
    """Whether labels belong to a recording, and how far they are off."""

    belongs: bool
    delay_s: float = 0.0  # how much later the notes sound than they are labelled
    semitones: float = 0.0  # how much higher, the tuning included


def align(audio: Audio, labels: Sequence[Note]) -> Alignment:
    """Find the delay and the interval at which `labels` best match a transcription of `audio`.

    It searches 30 s and two octaves to either side.
    """
    if not audio.peak:
        return Alignment(belongs=False)
    generic = spectral_instrument(None)
    recording = NormalisedRecording(audio, generic)
    transcribed = find_notes(recording, generic, 0.4)
    labels = [note for note in labels if note.start < audio.duration + _MAX_SHIFT_S]
    labels = labels[:: 1 + len(labels) // _MAX_LABELS]
    if not transcribed or not labels:
        return Alignment(belongs=False)

    # Every pair of a label and a heard note votes for its interval and its delay.
    starts, pitches = np.array([(note.start, note.pitch) for note in transcribed]).T
    reach = round(_MAX_SHIFT_S / _STEP_S)
    votes = np.zeros((2 * _MAX_SEMITONES + 1, 2 * reach + 1))
    for label in labels:
        rows = (pitches - label.pitch).astype(int) + _MAX_SEMITONES
        columns = np.round((starts - label.start) / _STEP_S).astype(int) + reach
        inside = (rows >= 0) & (rows < len(votes)) & (columns >= 0) & (columns <= 2 * reach)
        votes[rows[inside], columns[inside]] += 1
    matched = uniform_filter1d(votes, _TOLERANCE_STEPS, axis=1) * _TOLERANCE_STEPS
    tie_break = 1e-3 * np.abs(np.arange(len(votes)) - _MAX_SEMITONES)[:, None]
    tie_break = tie_break + 1e-5 * np.abs(np.arange(-reach, reach + 1))
    row, column = np.unravel_index((matched - tie_break).argmax(), votes.shape)
    if matched[row, column] < _CLEARLY_BETTER * matched[_MAX_SEMITONES, reach]:
        row, column = np.intp(_MAX_SEMITONES), np.intp(reach)

    expected = sum(note.start + (column - reach) * _STEP_S < audio.duration for note in labels)
    if matched[row, column] < max(_MIN_MATCHED * expected, min(expected, 2), 1) - 0.01:
        # Slow attacks hide onsets, but not pitches.
        frames = first_frame(audio.duration)
        truth, found = (piano_roll(notes, KEYS.tolist(), frames) for notes in (labels, transcribed))
        return Alignment(
            (truth & found).sum() > _MIN_COVERED * truth.sum(), 0, recording.cents / 100
        )
    window = np.arange(max(column - _TOLERANCE_STEPS, 0), min(column + _TOLERANCE_STEPS, 2 * reach))
    delay = (np.median(np.repeat(window, votes[row, window].astype(int))) - reach) * _STEP_S
    semitones = int(row) - _MAX_SEMITONES + recording.cents / 100
    return Alignment(True, float(delay) if abs(delay) > _NOTICED_SHIFT_S else 0.0, semitones)


def describe_shift(delay_s: float) -> str:
    """The delay of an `Alignment`, as a clause for a warning."""
    return f"the labels are shifted: the notes sound {abs(delay_s):.2f} s " + (
        "later" if delay_s > 0 else "earlier"
    )
