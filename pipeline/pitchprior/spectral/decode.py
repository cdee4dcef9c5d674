"""From the decision's judgements to notes."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note, velocity_of
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.evidence import Evidence
from pitchprior.spectral.model import Decision, Model
from pitchprior.spectral.onsets import WEAKEST, find_onsets
from pitchprior.spectral.sounding import STRIDE, sounding_places
from pitchprior.spectral.spans import note_spans

_PLATT_SLOPE, _PLATT_OFFSET = 0.52, -0.65  # fitted on held-out calibration pieces
_SILENT_ODDS = (-8.0, 0.0)  # where the sounding network is not asked


def sounding_odds(evidence: Evidence, decision: Decision, onsets: Array, frames: range) -> Array:
    """[keys, steps, 2] over `frames`, given the onsets that are accepted."""
    odds = np.empty((len(KEYS), len(frames[::STRIDE]), 2), np.float16)
    odds[:] = _SILENT_ODDS
    times, rows, features = sounding_places(evidence, onsets, frames)
    odds[rows, (times - frames.start) // STRIDE] = decision.sounding(features)
    return odds


def decode(
    onsets: Array,
    odds: Array,
    threshold: float,
    model: Model,
    seconds: Callable[[float], float],
    pitches: Iterable[int],
) -> list[Note]:
    notes = []
    for pitch in pitches:
        row = pitch - KEYS[0]
        own = onsets[onsets["row"] == row]
        for span in note_spans(own, threshold, odds[row], model.settings.ends) if len(own) else ():
            velocity = velocity_of(span.amplitude * model.templates.loudness[row])
            times = seconds(span.start), seconds(span.end)
            notes.append(Note(*times, int(pitch), velocity, _confidence(span.on_time)))
    return notes


def _confidence(on_time: float) -> float:
    """The chance that the note is right to within 50 ms, which the review overrates."""
    return 0.5 + 0.5 * math.tanh((_PLATT_OFFSET + _PLATT_SLOPE * on_time) / 2)


def decode_excerpt(evidence: Evidence, model: Model, threshold: float) -> list[Note]:
    """The notes of one stretch of evidence, timed from its first frame."""
    onsets = find_onsets(evidence, model.decision.screen, model.decision.review, WEAKEST)
    accepted = onsets[onsets["probability"] > threshold]
    odds = sounding_odds(evidence, model.decision, accepted, range(evidence.frames))
    return decode(onsets, odds, threshold, model, lambda frame: frame * HOP_S, KEYS)
