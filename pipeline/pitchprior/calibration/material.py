"""The first step of calibration: read its inputs, and check their labels against the audio."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pitchprior.calibration.alignment import align, describe_spans, describe_timing
from pitchprior.calibration.clipping import piled_up_share
from pitchprior.calibration.naming import (
    NamedNote,
    named_notes,
    steady_offset,
    transpositions,
    whole_octaves,
)
from pitchprior.calibration.single_notes import SingleNote, single_notes
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.console import progress, warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import pitch_name
from pitchprior.core.reference_pitch import (
    NOTICED_CENTS,
    STANDARD_HZ,
    either_reference,
    is_reference_pitch,
    reference_cents,
    reference_hz,
)
from pitchprior.core.spectral_terms import KEYS
from pitchprior.io.audio import open_audio
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.labels import notes_in
from pitchprior.io.pairing import Item
from pitchprior.spectral.clip import Clip, shifted
from pitchprior.spectral.hum_removal import without_hum

_LONGEST_S = 1800  # of one file; more would add time and memory, and no accuracy
_SHORTEST_PART_S = 1.0  # of a recording, between spans whose labels are wrong
_MAX_CLIPPED = 0.03  # of a recording's samples; beyond it, the distortion would be learnt
_MIN_LABELLED = 0.25  # the least share of real labels, among labels and pseudo-labels
_CORRECTED = "The generic instrument's transcription is used there instead. Check the labels."
_OTHER_KEY_CENTS = 70  # a larger tuning offset is near another semitone, and not between two


class _Labelled(NamedTuple):
    """One recording, or all the named single notes, before their labels are transposed."""

    subject: str  # names these labels in a warning
    offset: float  # how many semitones higher it sounds than it is labelled, at A440
    clips: Sequence[Clip] = ()
    singles: Sequence[tuple[int, SingleNote]] = ()


@dataclass
class Material:
    """The calibration data: labelled recordings and single notes.

    Attributes:
        pieces: recordings with their notes, at unit loudness.
        singles: (MIDI pitch, single note) pairs.
        tuning_cents: how far the instrument lies above A440.
        doubtful: the warning for each input that looked wrong.
        reference_pitch: the frequency of A4 in Hz, if one was given.
        corrected_notes: the number of notes in the pieces whose labels had to be corrected.
    """

    pieces: list[Clip] = field(default_factory=list)
    singles: list[tuple[int, SingleNote]] = field(default_factory=list)
    tuning_cents: float = 0.0
    doubtful: list[str] = field(default_factory=list)
    reference_pitch: float | None = None
    corrected_notes: int = 0

    @property
    def corrected_share(self) -> float:
        """The fraction of all notes that lie in pieces whose labels had to be corrected."""
        total = sum(len(piece.notes) for piece in self.pieces) + len(self.singles)
        return min(self.corrected_notes / max(total, 1), 1)

    @property
    def reference_semitones(self) -> float:
        """How many semitones the reference pitch lies above A440."""
        return reference_cents(self.reference_pitch) / 100

    def flag(self, message: str) -> None:
        """Warn about an input that looks wrong, and record the warning."""
        self.doubtful.append(message)
        warn(message)

    def takes(self, max_takes: int) -> dict[int, list[SingleNote]]:
        """Return the first `max_takes` single notes of each pitch."""
        pitches = dict.fromkeys(pitch for pitch, _ in self.singles)
        return {
            p: [note for pitch, note in self.singles if pitch == p][:max_takes] for p in pitches
        }


def collect(
    items: Sequence[Item],
    rate: float | None,
    options: LabelOptions = LabelOptions(),
    reference_pitch: float | None = None,
) -> Material:
    """Read `items`, and correct or leave out those that do not sound as they are labelled.

    Args:
        items: from `io.pairing.gather`.
        rate: of the arrays among them, in Hz.
        options: for their label files.
        reference_pitch: the frequency of A4 in Hz, at which names and labels are meant.

    Raises:
        PitchpriorError: if nothing is left to learn from, or the reference pitch is absurd.
    """
    material = Material(reference_pitch=reference_pitch)
    expected = material.reference_semitones
    labelled: list[_Labelled] = []
    named: list[NamedNote] = []
    unnamed: list[tuple[Item, list[SingleNote]]] = []
    for item in progress(items, "read"):
        if (audio := _open(item, rate)) is None:
            continue
        samples = audio.read(0, min(len(audio), _LONGEST_S * RATE))
        if isinstance(item.labels, str | PathLike | list):
            name, notes = item.name, item.labels
            if not isinstance(notes, list):
                name, notes = str(notes), notes_in(Path(notes), options, audio.duration)
            if aligned := _aligned(material, name, audio, Clip(samples, notes)):
                labelled.append(aligned)
        elif not (found := single_notes(samples)):
            material.flag(f"{item.name}: no note was found in this audio, so it is left out.")
        elif takes := named_notes(item.name, item.labels, found, expected):
            named += takes
        else:
            unnamed.append((item, found))
    if named:
        labelled.append(_as_named(material, named))
    tuning = _add_labelled(material, labelled) if labelled else None
    material.tuning_cents = 100 * _add_unnamed(material, unnamed, tuning)
    material.singles = [(p, note) for p, note in material.singles if KEYS[0] <= p <= KEYS[-1]]
    if not material.pieces and not material.singles:
        raise PitchpriorError(
            f"{items[0].name if items else 'calibration'}: there is nothing to learn from. Give "
            "single notes named like C4.wav, recordings with label files, or one recording of "
            "single notes with pauses between them."
        )
    _warn_of_tuning(material)
    return material


def _warn_of_tuning(material: Material) -> None:
    cents, expected = material.tuning_cents, reference_cents(material.reference_pitch)
    if (distance := abs(cents - expected)) <= NOTICED_CENTS:
        return
    if distance < _OTHER_KEY_CENTS:
        advice = either_reference(cents, expected)
    else:
        advice = _reference_hint(cents) + (
            " If they are in the wrong key, transpose them, or give the true --reference-pitch."
        )
    warn(
        f"the notes sound {distance:.0f} cents {'sharp' if cents > expected else 'flat'} of their "
        f"names at A{material.reference_pitch or STANDARD_HZ:g}. That is taken as the "
        f"instrument's tuning, and the names are kept. {advice.strip()}"
    )


def _reference_hint(cents: float) -> str:
    """Return a sentence naming the --reference-pitch for a tuning of `cents`, if one is allowed."""
    hz = round(reference_hz(cents))
    return f" They fit --reference-pitch {hz} as they are." if is_reference_pitch(hz) else ""


def _open(item: Item, rate: float | None) -> Audio | None:
    try:
        audio = without_hum(open_audio(item.audio, rate))
    except PitchpriorError as error:
        if not item.from_folder or item.labels is not None:
            raise
        warn(f"{error} It is left out.")
        return None
    if audio.duration > _LONGEST_S:
        warn(f"{item.name}: only its first {_LONGEST_S // 60} minutes are used.")
    return audio


def _aligned(material: Material, name: str, audio: Audio, clip: Clip) -> _Labelled | None:
    """Align a recording's labels, and return the parts that fit, or None if it must be left out."""
    if (clipped := max(audio.clipped_share, piled_up_share(clip.samples))) > _MAX_CLIPPED:
        material.flag(
            f"{audio.name}: the recording is heavily clipped ({100 * clipped:.0f} % of its "
            "samples), so it is left out. Record it again at a lower level."
        )
        return None
    cents = reference_cents(material.reference_pitch)
    alignment = align(audio, clip.notes, cents) if clip.notes else None
    if alignment is None:
        fault = f"the labels contain no notes, so {audio.name} is left out."
    elif not alignment.belongs:
        fault = (
            f"the labels do not match the sound of {audio.name}, so both are left out. "
            "They may belong to another recording."
        )
    elif alignment.labelled_share < _MIN_LABELLED:
        fault = (
            f"{'; '.join(alignment.faults)}. Too few labels are left, so {audio.name} is left "
            "out. Label every hand and voice, at the pitch that sounds."
        )
    else:
        if timing := describe_timing(alignment.warp):
            material.flag(f"{name}: {timing}. They are moved to fit.")
        if alignment.misfits:
            spans = describe_spans(alignment.misfits)
            material.flag(f"{name}: the labels do not fit {spans}. That audio is left out.")
        for each in alignment.faults:
            material.flag(f"{name}: {each}. {_CORRECTED}")
        material.corrected_notes += len(alignment.notes) if alignment.faults else 0
        moved = Clip(clip.samples, alignment.notes)
        edges = np.r_[0, np.ravel(alignment.misfits), clip.duration].clip(0, clip.duration)
        parts = [moved.cut(*span) for span in edges.reshape(-1, 2).tolist()]
        if alignment.misfits:
            parts = [part for part in parts if part.duration > _SHORTEST_PART_S]
        return _Labelled(f"{name}: the labels", alignment.semitones, parts)
    material.flag(f"{name}: {fault}")
    return None


def _as_named(material: Material, named: Sequence[NamedNote]) -> _Labelled:
    """Keep the single notes that sound as named, allowing for a pitch offset that most share."""
    offset, singles = steady_offset(named, material.reference_semitones), []
    for each in named:
        if (pitch := each.pitch(offset)) is not None:
            singles.append((pitch, each.note))
        else:
            material.flag(
                f"{each.file}: the note is named {pitch_name(each.candidates[0])} but sounds like "
                f"{pitch_name(round(each.note.sounding - offset))}, so it is left out. Rename it."
            )
    return _Labelled("the names", offset, singles=singles)


def _add_labelled(material: Material, labelled: Sequence[_Labelled]) -> float:
    """Add the inputs to `material`, transposed to agree. Return the tuning in semitones."""
    expected, is_stated = material.reference_semitones, material.reference_pitch is not None
    octaves = [whole_octaves(each.offset - expected, each.subject) for each in labelled]
    offsets = [each.offset - expected - octave for each, octave in zip(labelled, octaves)]
    steps, tuning = transpositions(offsets, is_stated)
    for each, octave, step in zip(labelled, octaves, steps):
        if step:
            material.flag(
                f"{each.subject} are in another key: the notes sound {abs(step)} semitone(s) "
                f"{'higher' if step > 0 else 'lower'}. They are transposed to fit."
                + (_reference_hint(100 * (each.offset - octave)) if all(steps) else "")
            )
        material.singles += [(pitch + octave + step, note) for pitch, note in each.singles]
        for clip in each.clips:
            notes = shifted(clip.notes, semitones=octave + step)
            if notes := [note for note in notes if note.pitch in range(KEYS[0], KEYS[-1] + 1)]:
                material.pieces.append(Clip(clip.samples, notes).normalised())
    return expected + tuning


def _add_unnamed(
    material: Material, takes: Sequence[tuple[Item, list[SingleNote]]], tuning: float | None
) -> float:
    """Add unlabelled single notes to `material`, and return the tuning in semitones.

    Each note gets the nearest pitch in `tuning`. If that is None, it is estimated from these notes.
    """
    notes = []
    for item, found in takes:
        if item.from_folder and tuning is not None:
            warn(f"{item.name}: no pitch in the file name and no label file, so it is left out.")
        else:
            notes += found
    if tuning is None:
        expected = material.reference_semitones
        turns = np.exp(2j * np.pi * np.array([note.sounding - expected for note in notes]))
        tuning = expected + float(np.angle(turns.sum()) / (2 * np.pi))
    material.singles += [(round(note.sounding - tuning), note) for note in notes]
    return tuning
