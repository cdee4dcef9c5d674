"""The first step of calibration: its inputs as labelled clips, each checked against its sound."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

import numpy as np

from pitchprior.calibration.alignment import align, describe_shift
from pitchprior.calibration.single_notes import SingleNote, single_notes
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.console import progress, warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import pitch_name
from pitchprior.core.spectral_terms import KEYS
from pitchprior.io.audio import open_audio
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.labels import notes_in
from pitchprior.io.pairing import Item
from pitchprior.spectral.clip import Clip, shifted
from pitchprior.spectral.recording import without_hum

_LONGEST_S = 1800  # of one file; more would add time and memory, and no accuracy
_TAKE_RANGE = 0.2  # a named file's sounds below this part of its loudest are not takes
_OCTAVE_SLACK = 1.2  # semitones
_NOTICED_CENTS = 25


class _NamedNote(NamedTuple):
    file: str
    pitch: int  # that its name gives
    note: SingleNote


@dataclass
class Material:
    """What calibration learns from.

    Attributes:
        pieces: recordings with their notes, at unit loudness.
        singles: single notes, each after its MIDI pitch.
        tuning_cents: how far the instrument lies above A440.
        doubtful: the warning for each input that looked wrong.
    """

    pieces: list[Clip] = field(default_factory=list)
    singles: list[tuple[int, SingleNote]] = field(default_factory=list)
    tuning_cents: float = 0.0
    doubtful: list[str] = field(default_factory=list)

    def takes(self, max_takes: int) -> dict[int, list[SingleNote]]:
        """The first `max_takes` single notes of each pitch."""
        pitches = dict.fromkeys(pitch for pitch, _ in self.singles)
        return {
            p: [note for pitch, note in self.singles if pitch == p][:max_takes] for p in pitches
        }


def collect(
    items: Sequence[Item], rate: float | None, options: LabelOptions = LabelOptions()
) -> Material:
    """Read `items`, and correct or leave out those that do not sound as they are labelled.

    Args:
        items: from `io.pairing.gather`.
        rate: of the arrays among them, in Hz.
        options: for their label files.

    Raises:
        PitchpriorError: if nothing is left to learn from.
    """
    material = Material()
    named: list[_NamedNote] = []
    unnamed: list[tuple[Item, list[SingleNote]]] = []
    tunings: list[float] = []  # semitones, from each recording or set of notes
    for item in progress(items, "read"):
        if (audio := _open(item, rate)) is None:
            continue
        samples = audio.read(0, min(len(audio), _LONGEST_S * RATE))
        if isinstance(item.labels, str | PathLike):
            notes = notes_in(Path(item.labels), options, audio.duration)
            _add_piece(material, str(item.labels), audio, Clip(samples, notes), tunings)
            continue
        if isinstance(item.labels, list):
            _add_piece(material, item.name, audio, Clip(samples, item.labels), tunings)
            continue
        found = single_notes(samples)
        loud = [note for note in found if note.peak > _TAKE_RANGE * max(n.peak for n in found)]
        if not found:
            _doubt(material, f"{item.name}: no note can be heard in it, so it is left out.")
        elif item.labels is None or len({round(note.sounding) % 12 for note in loud}) > 2:
            unnamed.append((item, found))  # a scale may be named after its first note
        else:
            named += [_NamedNote(item.name, item.labels, note) for note in loud]
    if named:
        tunings.append(_add_named(material, named))
    _add_unnamed(material, unnamed, tunings)
    material.singles = [(p, note) for p, note in material.singles if KEYS[0] <= p <= KEYS[-1]]
    if not material.pieces and not material.singles:
        raise PitchpriorError(
            f"{items[0].name if items else 'calibration'}: there is nothing to learn from. Give "
            "notes named like C4.wav, recordings with their labels, or a take of single notes."
        )
    material.tuning_cents = 100 * median_low(tunings)
    if abs(material.tuning_cents) > _NOTICED_CENTS:
        side = "sharp" if material.tuning_cents > 0 else "flat"
        warn(
            f"the notes sound {abs(material.tuning_cents):.0f} cents {side} of their names at "
            "A440. That is taken as the instrument's tuning, and the names are kept."
        )
    return material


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


def _doubt(material: Material, message: str) -> None:
    material.doubtful.append(message)
    warn(message)


def _octaves(semitones: float, subject: str) -> int:
    """The whole octaves in a steady offset, as semitones. They are a convention, not a tuning."""
    octaves = round(semitones / 12)
    if not octaves or abs(semitones - 12 * octaves) > _OCTAVE_SLACK:
        return 0
    warn(
        f"{subject} follow another octave convention: the notes sound {abs(octaves)} octave(s) "
        f"{'higher' if octaves > 0 else 'lower'}. The sounding octave is used, with C4 = 60."
    )
    return 12 * octaves


def _add_piece(
    material: Material, name: str, audio: Audio, clip: Clip, tunings: list[float]
) -> None:
    if not clip.notes:
        return _doubt(material, f"{name}: it holds no notes, so {audio.name} is left out.")
    alignment = align(audio, clip.notes)
    if not alignment.belongs:
        return _doubt(
            material,
            f"{name}: the labels do not match the sound of {audio.name}, so both are left out. "
            "They may belong to another recording, or have another tempo.",
        )
    if alignment.delay_s:
        _doubt(material, f"{name}: {describe_shift(alignment.delay_s)}. They are moved to fit.")
    octaves = _octaves(alignment.semitones, f"{name}: the labels")
    notes = [
        n
        for n in shifted(clip.notes, alignment.delay_s, octaves)
        if n.pitch in range(KEYS[0], KEYS[-1] + 1)
    ]
    material.pieces.append(Clip(clip.samples, notes).cut(0, clip.duration).normalised())
    tunings.append(alignment.semitones - octaves)


def _add_named(material: Material, named: Sequence[_NamedNote]) -> float:
    offsets = sorted((each.note.sounding - each.pitch for each in named), key=abs)
    offset = max(offsets, key=lambda x: sum(abs(x - other) < 0.5 for other in offsets))
    offset = float(np.median([other for other in offsets if abs(offset - other) < 0.5]))
    octaves = _octaves(offset, "the names")
    for name, pitch, note in named:
        if note.may_be(pitch + offset):
            material.singles.append((pitch + octaves, note))
        else:
            _doubt(
                material,
                f"{name}: it is named {pitch_name(pitch)} but sounds like "
                f"{pitch_name(round(note.sounding - offset))}, so it is left out. Rename it.",
            )
    return offset - octaves


def _add_unnamed(
    material: Material, takes: Sequence[tuple[Item, list[SingleNote]]], tunings: list[float]
) -> None:
    notes = []
    for item, found in takes:
        if item.from_folder and tunings:
            warn(f"{item.name}: it has no pitch in its name and no label file, so it is left out.")
        else:
            notes += found
    if notes and not tunings:
        turns = np.exp(2j * np.pi * np.array([note.sounding for note in notes]))
        tunings.append(float(np.angle(turns.sum()) / (2 * np.pi)))
    material.singles += [(round(note.sounding - median_low(tunings)), note) for note in notes]
