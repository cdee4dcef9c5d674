"""The check of a calibration: a part of the material is held out, and then transcribed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from pitchprior.calibration.agreement import OVERTONES, clearly_heard, explained
from pitchprior.calibration.material import Material
from pitchprior.calibration.music.compose import keyboard_music
from pitchprior.calibration.music.harmony import playable
from pitchprior.calibration.music.sampler import sampled_music
from pitchprior.calibration.single_notes import SingleNote, sampler_sounds
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.console import warn
from pitchprior.core.instrument import Instrument
from pitchprior.core.matching import note_f
from pitchprior.core.notes import Note, first_frame, piano_roll
from pitchprior.spectral.adapt import adapt
from pitchprior.spectral.clip import Clip, shifted
from pitchprior.spectral.engine import find_notes
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.recording import NormalisedRecording

_WANTED_NOTES, _MIN_NOTES = 300, 4  # held out of the pieces
_MAX_SHARE = 0.15  # of their notes
_MAX_EXCERPTS = 4
_EVERY_KEY = 6  # of the single notes' keys, one in so many is held out
_SAMPLED_S = 15.0
_MIN_KEPT, _FEWEST_CLEAR = 0.85, 20  # of the clearly heard notes, and how many it takes to judge
_REMEDY = "Check the labels, give more material, or transcribe without the result."
_EDGE_S = 0.15  # a cut through a note sounds like an onset, so an excerpt's first moment is ignored


class Split(NamedTuple):
    """Material to fit to, and music that holds none of it."""

    training: Material
    held_out: list[Clip]  # empty if there is too little material to spare any


def split(material: Material) -> Split:
    """Hold out an excerpt of each of the longest pieces or, failing those, a few keys."""
    total = sum(len(piece.notes) for piece in material.pieces)
    wanted = min(_WANTED_NOTES, int(_MAX_SHARE * total))
    if wanted >= _MIN_NOTES:
        return _split_pieces(material, wanted)
    keys = sorted({pitch for pitch, _ in material.singles})
    if len(keys) < 2 * _EVERY_KEY:
        return Split(material, [])
    held = keys[_EVERY_KEY // 2 :: _EVERY_KEY]
    singles = [(pitch, note) for pitch, note in material.singles if pitch not in held]
    takes = {pitch: notes for pitch, notes in material.takes(1).items() if pitch in held}
    return Split(replace(material, singles=singles), [_music_on(takes)])


def validate(
    instrument: Instrument, held_out: Sequence[Clip], tuning_cents: float
) -> dict[str, Any]:
    """Score `instrument` and the generic one on `held_out`, and warn if the first is worse.

    Labels that are wrong throughout would pass that test. So it also warns if `instrument` loses
    notes that the generic one hears clearly.

    Returns:
        "notes", the count of those held out, and for each of "calibrated" and "generic" its
        "note_f_measure" and "frame_f_measure" in percent. "clear_notes_kept" is in percent too.
    """
    audio, truth, starts = _joined(held_out)
    truth, found = _inside(truth, starts), {}
    for name, each in (("calibrated", instrument), ("generic", None)):
        spectral = spectral_instrument(each)
        recording = NormalisedRecording(audio, spectral)
        notes = find_notes(*adapt(recording, spectral), spectral.settings.onset_threshold)
        if each is None:  # it names the notes at A440, which is no fault of its hearing
            notes = shifted(notes, semitones=round((recording.cents - tuning_cents) / 100))
        found[name] = _inside(notes, starts)
    scores = {name: f_measures(truth, notes) for name, notes in found.items()}
    clear = clearly_heard(found["generic"])
    clear = list(compress(clear, ~explained(clear, clear, OVERTONES)))  # those may be false
    kept = float(explained(clear, found["calibrated"], (0,)).mean()) if clear else 1.0
    if is_worse(scores["calibrated"], scores["generic"], len(truth)):
        warn(f"calibration does worse than the generic instrument on held-out material. {_REMEDY}")
    elif len(clear) >= _FEWEST_CLEAR and kept < _MIN_KEPT:
        warn(
            f"calibration loses {100 * (1 - kept):.0f} % of the notes that the generic instrument "
            f"hears clearly. {_REMEDY}"
        )
    return {"notes": len(truth), **scores, "clear_notes_kept": round(100 * kept, 1)}


def f_measures(truth: Sequence[Note], found: Sequence[Note]) -> dict[str, float]:
    """Note F and frame F in percent, to a tenth, for notes on keys.

    They equal those of `pitchprior.scoring`, whose changes must not outdate a calibration.
    """
    frames = first_frame(max((note.end for note in (*truth, *found)), default=0)) + 1
    true_roll, found_roll = (piano_roll(notes, range(128), frames) for notes in (truth, found))
    frame_f = 2 * (true_roll & found_roll).sum() / max(true_roll.sum() + found_roll.sum(), 1)
    scores = {"note_f_measure": note_f(truth, found), "frame_f_measure": frame_f}
    return {key: round(100 * float(value), 1) for key, value in scores.items()}


def is_worse(scores: dict[str, float], others: dict[str, float], notes: int) -> bool:
    """Whether the mean F-measure is lower than that of `others` by more than a standard error."""
    own, other = (np.mean(list(each.values())) / 100 for each in (scores, others))
    decisions = 2 * max(notes, 1)  # an F-measure counts both the labels and the notes found
    return bool(own < other - (math.sqrt(decisions * (1 - other)) + 1) / decisions)


def _split_pieces(material: Material, wanted: int) -> Split:
    longest = sorted(material.pieces, key=lambda piece: -len(piece.notes))[:_MAX_EXCERPTS]
    share = wanted / sum(len(piece.notes) for piece in longest)
    kept, held = [], []
    for piece in material.pieces:
        if piece not in longest:
            kept.append(piece)
            continue
        quantiles = 0.6 + min(share, 0.4) * np.array([-0.5, 0.5])  # its ends are the least typical
        start, stop = np.quantile([note.start for note in piece.notes], quantiles).tolist()
        start = max(start - 2 * _EDGE_S, 0)
        held.append(piece.cut(start, stop))
        kept += [piece.cut(0, start), piece.cut(stop, piece.duration)]
    kept, held = ([c for c in x if c.duration > _EDGE_S and c.samples.any()] for x in (kept, held))
    return Split(replace(material, pieces=kept), held) if kept and held else Split(material, [])


def _music_on(takes: dict[int, list[SingleNote]]) -> Clip:
    """Random music on these keys alone."""

    def compose(random: np.random.Generator, low: int, high: int, duration: float) -> list[Note]:
        notes = keyboard_music(random, low, high, duration)
        moved = [replace(n, pitch=min(takes, key=lambda key: abs(key - n.pitch))) for n in notes]
        return playable(moved, duration)

    return sampled_music(np.random.default_rng(0), sampler_sounds(takes), _SAMPLED_S, compose)


def _joined(clips: Sequence[Clip]) -> tuple[Audio, list[Note], list[float]]:
    """The clips in a row, their notes, and the second at which each clip starts."""
    audio, notes, starts = Audio("the held-out material", RATE), [], []
    for clip in clips:
        starts.append(audio.duration)
        within = [
            replace(note, start=max(note.start, 0), end=min(note.end, clip.duration))
            for note in clip.notes
        ]
        notes += shifted(within, audio.duration)
        audio.append(clip.samples)
    return audio, notes, starts


def _inside(notes: Sequence[Note], starts: Sequence[float]) -> list[Note]:
    return [note for note in notes if all(abs(note.start - each) > _EDGE_S for each in starts)]
