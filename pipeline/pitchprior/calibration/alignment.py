"""Aligns labels to their recording, using the generic instrument's transcription of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse, product

import numpy as np

from pitchprior.calibration.agreement import Span, misfits
from pitchprior.calibration.label_correction import correct_labels
from pitchprior.calibration.time_warp import (
    MAX_SHIFT_S,
    TimeWarp,
    onset_errors,
    onset_table,
    simplest_warp,
    warping_path,
)
from pitchprior.core.arrays import Array
from pitchprior.core.audio import Audio
from pitchprior.core.notes import Note, first_frame, piano_roll
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.adapt import adapt
from pitchprior.spectral.clip import shifted
from pitchprior.spectral.engine import find_notes
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.recording import NormalisedRecording

_INTERVALS = np.arange(-24, 25)  # semitones
_LIKELY_INTERVALS, _LIKELY_OVERLAP = 3, 0.8  # how many are tried, and their overlap over the best
_TEMPO_RANGE, _SAME_TEMPO = (0.25, 4), 0.03
_CLEARLY_BETTER = 1.3  # music repeats itself, so another alignment may match by chance
_TOLERANCE_S = 0.065
_FAR_S = 4 * _TOLERANCE_S  # a shift too large to be a mere timing error
# The fractions of the labels that must match. Another piece's labels reach 0.4 if freely warped.
_MIN_MATCHED, _MIN_MATCHED_LOCALLY, _MIN_COVERED = 0.35, 0.5, 0.6


@dataclass(frozen=True, eq=False)
class Alignment:
    """Whether labels belong to a recording, and how they are off.

    Attributes:
        belongs: whether the labels are of this music. If not, the other fields mean nothing.
        notes: the labels, moved to the times at which they sound, with their own pitches. Where
            there are `faults`, transcribed notes serve as pseudo-labels.
        semitones: how much higher the notes sound than labelled at A440, including the tuning.
        warp: the time map that was applied to the labels.
        misfits: the spans, in seconds, in which the aligned labels are still missing or wrong.
        faults: a description of each wrong register, and of wrong lengths, outside those spans.
        labelled_share: the fraction of `notes` that are real labels and not pseudo-labels.
    """

    belongs: bool
    notes: list[Note] = field(default_factory=list)
    semitones: float = 0.0
    warp: TimeWarp = field(default_factory=TimeWarp)
    misfits: list[Span] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    labelled_share: float = 1.0


def align(audio: Audio, labels: Sequence[Note], reference_cents: float = 0.0) -> Alignment:
    """Align `labels` to `audio` in time and pitch, and report where they are wrong.

    The labels may be up to two octaves and 30 s off, or at another tempo. They are expected to be
    named in a tuning `reference_cents` above A440.
    """
    if not audio.peak:
        return Alignment(belongs=False)
    generic = spectral_instrument(None)
    recording = NormalisedRecording(audio, generic, reference_cents)
    heard = find_notes(*adapt(recording, generic), generic.settings.onset_threshold)
    found = align_to_notes(heard, labels, audio.duration)
    return replace(found, semitones=found.semitones + recording.cents / 100)


def align_to_notes(heard: Sequence[Note], labels: Sequence[Note], duration: float) -> Alignment:
    """Align `labels` to the `heard` notes, a transcription of a recording of `duration` seconds."""
    if not heard or not labels:
        return Alignment(belongs=False)
    labels = sorted(labels)
    labelled, sounded = onset_table(labels), onset_table(sorted(heard))
    interval, warp = _best_match(labelled, sounded, duration)
    times = warp(labelled[:, 0])
    inside = np.count_nonzero((times > -_TOLERANCE_S) & (times < duration))
    expected = max(inside, min(len(labels), len(heard)) / 2)
    share = _MIN_MATCHED_LOCALLY if warp.kind == "local" else _MIN_MATCHED
    if _matches(times, labelled[:, 1] + interval, sounded) < max(share * expected, min(inside, 2)):
        # Slow attacks hide onsets, but not pitches.
        frames = first_frame(duration)
        truth, found = (piano_roll(notes, KEYS.tolist(), frames) for notes in (labels, heard))
        if (truth & found).sum() <= _MIN_COVERED * truth.sum():
            return Alignment(belongs=False)
        interval, warp = 0, TimeWarp()
    notes = _warped(labels, warp)
    sounding = shifted(notes, semitones=interval)
    spans = misfits(sounding, heard, duration)

    def is_checked(note: Note) -> bool:
        is_inside = 0 <= note.start < duration and 0 <= note.pitch < 128
        return is_inside and not any(start <= note.start < stop for start, stop in spans)

    fixed = correct_labels(list(filter(is_checked, sounding)), list(filter(is_checked, heard)))
    if not fixed.faults:
        return Alignment(True, notes, interval, warp, spans)
    notes = shifted([*fixed.notes, *filterfalse(is_checked, sounding)], semitones=-interval)
    labelled_share = fixed.kept / len(fixed.notes)
    return Alignment(True, notes, interval, warp, spans, fixed.faults, labelled_share)


def _matches(times: Array, pitches: Array, heard: Array) -> int:
    return np.count_nonzero(np.abs(onset_errors(times, pitches, heard)) < _TOLERANCE_S)


def _best_match(labels: Array, heard: Array, duration: float) -> tuple[int, TimeWarp]:
    """Return the transposition and time warp that bring the most `labels` onto `heard` onsets."""
    tempo = np.ptp(heard[:, 0]) / max(np.ptp(labels[:, 0]), 1e-9)
    is_other_tempo = _TEMPO_RANGE[0] < tempo < _TEMPO_RANGE[1] and abs(tempo - 1) > _SAME_TEMPO
    best_score, best = 0.0, (0, TimeWarp())
    for pace, interval in product([1, tempo][: 1 + is_other_tempo], _intervals(labels, heard)):
        reachable = labels[labels[:, 0] * pace < duration + MAX_SHIFT_S] + (0, interval)
        if not len(reachable):
            continue
        path = warping_path(reachable, heard, pace)
        if (score := path.score / (_CLEARLY_BETTER if interval else 1)) > best_score:
            best_score, best = score, (interval, simplest_warp(reachable, heard, path))
    interval, warp = best
    times, pitches = labels[:, 0], labels[:, 1] + interval
    is_far = np.abs(warp(times) - times).min() > _FAR_S
    unmoved, moved = (_matches(each, pitches, heard) for each in (times, warp(times)))
    return (interval, TimeWarp()) if is_far and moved < _CLEARLY_BETTER * unmoved else best


def _intervals(labels: Array, heard: Array) -> list[int]:
    """Return the transpositions to try: 0, and those where the pitch histograms overlap most."""
    labelled, sounded = (
        np.bincount(notes[:, 1].astype(int).clip(0, 127), minlength=152) / len(notes)
        for notes in (labels, heard)
    )
    overlaps = np.array([np.sqrt(np.roll(labelled, each) * sounded).sum() for each in _INTERVALS])
    best = np.argsort(-overlaps, kind="stable")[:_LIKELY_INTERVALS]
    likely = _INTERVALS[best[overlaps[best] >= _LIKELY_OVERLAP * overlaps.max()]]
    return list(dict.fromkeys([0, *likely.tolist()]))


def _warped(labels: list[Note], warp: TimeWarp) -> list[Note]:
    """Apply `warp` to the labels. Drop those that it sends back in time, as in a skipped repeat."""
    if warp.kind == "none":
        return labels
    starts, ends = warp(np.array([(note.start, note.end) for note in labels])).T
    in_order = starts > np.maximum.accumulate(starts) - _FAR_S
    return [
        replace(note, start=float(start), end=float(max(end, start + _TOLERANCE_S)))
        for note, start, end, is_kept in zip(labels, starts, ends, in_order)
        if is_kept
    ]


def describe_timing(warp: TimeWarp) -> str:
    """Describe the labels' timing error as a clause for a warning, or "" if there is none."""
    first, last = warp.delays[[0, -1]]
    match warp.kind:
        case "shift":
            return f"the labels are shifted: the notes sound {_lateness(first)}"
        case "drift":
            percent = 100 * (last - first) / warp.times[-1]
            return (
                f"the labels drift: the notes sound {_lateness(first)} at the start, and run "
                f"{abs(percent):.2f} % {'slower' if percent > 0 else 'faster'}"
            )
        case "local":
            return (
                f"the labels' timing wanders: the notes sound from {_lateness(warp.delays.min())} "
                f"to {_lateness(warp.delays.max())}"
            )
    return ""


def _lateness(delay_s: float) -> str:
    return f"{abs(delay_s):.2f} s {'later' if delay_s > 0 else 'earlier'}" if delay_s else "on time"


def describe_spans(spans: Sequence[Span]) -> str:
    """Describe `spans` in words, such as "from 3 to 12 s, and from 40 to 52 s"."""
    return ", and ".join(f"from {start:.0f} to {stop:.0f} s" for start, stop in spans)
