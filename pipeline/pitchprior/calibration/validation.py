"""Validates a calibration by transcribing held-out data, and chooses its blend with the generic."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from pitchprior.calibration.agreement import OVERTONES, confident_notes, explained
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

_MIN_NOTES, _HELD_S = 8, 90  # of a piece that is held out
_SHARES = 0.4, 0.7  # the blends that are tried, besides the largest that the data allows
_NOTE_MARGIN, _AS_WELL = 0.3, 1.0  # points of F that may be lost: to the generic, and to the best
_EVERY_KEY = 6  # of the single notes' keys, one in so many is held out
_SAMPLED_S = 15.0
_KEPT, _MIN_CONFIDENT = 0.85, 20  # the share of confident notes to keep, if there are this many
_EDGE_S = 0.15  # a cut through a note sounds like an onset, so an excerpt's first moment is ignored


def split(material: Material) -> tuple[Material, Clip | None]:
    """Return the data to fit to and a held-out clip, which is None if there is too little data.

    The clip is a whole piece, the last third of the only piece, or else music on a few held-out
    keys.
    """
    pieces = sorted(material.pieces, key=lambda piece: len(piece.notes))
    if len(pieces) == 1 and len(pieces[0].notes) >= 3 * _MIN_NOTES:
        (whole,) = pieces
        cut = max(sorted(whole.notes)[2 * len(whole.notes) // 3].start - 2 * _EDGE_S, _EDGE_S)
        pieces = [whole.cut(cut, whole.duration), whole.cut(0, cut)]
    if len(pieces) > 1 and len((held := pieces.pop((len(pieces) - 1) // 2)).notes) >= _MIN_NOTES:
        return replace(material, pieces=pieces), held.cut(0, min(held.duration, _HELD_S))
    keys = sorted({pitch for pitch, _ in material.singles})
    if len(keys) < 2 * _EVERY_KEY:
        return material, None
    spared = keys[_EVERY_KEY // 2 :: _EVERY_KEY]
    singles = [(pitch, note) for pitch, note in material.singles if pitch not in spared]
    takes = {pitch: notes for pitch, notes in material.takes(1).items() if pitch in spared}
    return replace(material, singles=singles), _music_on(takes)


def choose_share(
    trial: Callable[[float], Instrument], max_share: float, held_out: Clip, tuning_cents: float
) -> tuple[float, dict[str, Any]]:
    """Return the calibration's blend weight, from 0 to `max_share`, and its held-out scores.

    `trial` builds the instrument for a share. The chosen share is the largest that scores about as
    well as any on `held_out`, and no worse than the generic instrument. It must also keep the
    generic instrument's confident notes, since labels that are wrong throughout would pass the
    first test.
    """
    truth, baseline = _inside(held_out.notes), _notes_in(held_out, None, tuning_cents)
    generic, confident = f_measures(truth, baseline), confident_notes(baseline)
    is_overtone = explained(confident, confident, OVERTONES)  # such a note may be false
    confident = list(compress(confident, ~is_overtone))
    scores = {0.0: generic}
    for share in {max_share, *(each for each in _SHARES if each < max_share - 0.1)}:
        found = _notes_in(held_out, trial(share), tuning_cents)
        own = f_measures(truth, found)
        is_safe = own["note_f_measure"] >= generic["note_f_measure"] - _NOTE_MARGIN
        is_safe &= sum(own.values()) >= sum(generic.values()) - 2 * _NOTE_MARGIN
        if len(confident) >= _MIN_CONFIDENT:
            is_safe &= bool(explained(confident, found, (0,)).mean() > _KEPT)
        if is_safe:
            scores[share] = own
    means = {share: np.mean(list(own.values())) for share, own in scores.items()}
    share = max(each for each in means if means[each] >= max(means.values()) - _AS_WELL)
    if not share:
        warn(
            "calibration does worse than the generic instrument on held-out data, so the result "
            "keeps the generic templates and networks. Add recordings, or check the labels."
        )
    return share, {"notes": len(truth), "calibrated": scores[share], "generic": generic}


def _notes_in(clip: Clip, instrument: Instrument | None, tuning_cents: float) -> list[Note]:
    audio, spectral = Audio("the held-out data", RATE), spectral_instrument(instrument)
    audio.append(clip.samples)
    recording = NormalisedRecording(audio, spectral)
    notes = find_notes(*adapt(recording, spectral), spectral.settings.onset_threshold)
    # The generic instrument names notes at A440, so its notes are transposed to the labels' tuning.
    semitones = 0 if instrument else round((recording.cents - tuning_cents) / 100)
    return _inside(shifted(notes, semitones=semitones))


def f_measures(truth: Sequence[Note], found: Sequence[Note]) -> dict[str, float]:
    """Return the note and frame F-measures in percent, rounded to a tenth.

    They equal those of `pitchprior.scoring`. That is not imported, so that a change to it does not
    invalidate a cached calibration.
    """
    frames = first_frame(max((note.end for note in (*truth, *found)), default=0)) + 1
    true_roll, found_roll = (piano_roll(notes, range(128), frames) for notes in (truth, found))
    frame_f = 2 * (true_roll & found_roll).sum() / max(true_roll.sum() + found_roll.sum(), 1)
    scores = {"note_f_measure": note_f(truth, found), "frame_f_measure": frame_f}
    return {key: round(100 * float(value), 1) for key, value in scores.items()}


def _music_on(takes: dict[int, list[SingleNote]]) -> Clip:
    """Return random music that uses only the pitches of `takes`."""

    def compose(random: np.random.Generator, low: int, high: int, duration: float) -> list[Note]:
        notes = keyboard_music(random, low, high, duration)
        moved = [replace(n, pitch=min(takes, key=lambda key: abs(key - n.pitch))) for n in notes]
        return playable(moved, duration)

    return sampled_music(np.random.default_rng(0), sampler_sounds(takes), _SAMPLED_S, compose)


def _inside(notes: Sequence[Note]) -> list[Note]:
    return [note for note in notes if note.start > _EDGE_S]
