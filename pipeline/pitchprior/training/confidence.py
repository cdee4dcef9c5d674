"""Fitting the weights of `core.confidence` on calibration pieces. No test piece is read.

The generic instrument transcribes them, since it has never been trained on them.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from pitchprior.core.arrays import Array
from pitchprior.core.audio import Audio
from pitchprior.core.confidence import (
    ConfidenceWeights,
    KeyboardWeights,
    PlattScaling,
    packaged_weights,
)
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.data.dataset import Take
from pitchprior.scoring import match_notes
from pitchprior.spectral.hum_removal import without_hum
from pitchprior.spectral.instrument import generic_instrument, spectral_instrument
from pitchprior.spectral.transcribe import transcribe
from pitchprior.transcription.transcriber import keyboard_candidates, retuned_kernels
from pitchprior.waveform import keyboard

_Pieces = list[tuple[Audio, list[Note]]]
_RIDGE = 0.1  # keeps the weights finite where every note is right


def fit_confidence(takes: Iterable[Take]) -> dict[str, Any]:
    """Both regressions, fitted to whether each note matches a label within 50 ms.

    Returns:
        What confidence.json holds, with each one's "log_loss" on these notes in nats per note.
        The packaged weights have no say in it.
    """
    pieces = [(take.audio(), take.labels) for take in takes if isinstance(take.labels, list)]
    if not pieces:
        raise PitchpriorError("no calibration piece has labels. Choose data sets that have some.")
    platt, platt_loss = _fit_platt(pieces)
    weights, keyboard_loss = _fit_keyboard(pieces, platt)
    losses = {"platt": platt_loss, "keyboard": keyboard_loss}
    return ConfidenceWeights(platt, weights).to_json() | {"log_loss": losses}


def _fit_platt(pieces: _Pieces) -> tuple[PlattScaling, float]:
    generic = spectral_instrument(None)
    found = [transcribe(audio, generic, KEYS.tolist()).notes for audio, _ in pieces]
    reviews = np.array([[1, _review_logit(note)] for notes in found for note in notes])
    is_right = np.hstack([_is_right(notes, labels) for notes, (_, labels) in zip(found, pieces)])
    platt = PlattScaling(*logistic_regression(reviews, is_right).round(2).tolist())
    return platt, round(log_loss(np.array(platt), reviews, is_right), 3)


def _fit_keyboard(pieces: _Pieces, platt: PlattScaling) -> tuple[KeyboardWeights, float]:
    """For candidates whose confidence the spectral engine has scaled by `platt`."""
    generic, candidates, rows, hits = spectral_instrument(None), [], [], []
    for audio, labels in pieces:
        named = keyboard_candidates(audio, generic, KEYS.tolist())
        kernels = retuned_kernels(generic_instrument().kernels, named.cents)
        rows.append(keyboard.candidate_features(without_hum(audio), kernels, named.notes, None))
        hits.append(_is_right(named.notes, labels))
        candidates += named.notes
    features, is_hit = np.vstack(rows), np.hstack(hits)
    rescaled = [
        replace(note, confidence=expit(platt.bias + platt.review * _review_logit(note)))
        for note in candidates
    ]
    features[:, KeyboardWeights._fields.index("spectral")] = keyboard.spectral_logits(rescaled)
    weights = KeyboardWeights(*logistic_regression(features, is_hit).round(2).tolist())
    return weights, round(log_loss(np.array(weights), features, is_hit), 3)


def logistic_regression(features: Array, outcomes: Array) -> Array:
    """The most probable weights for `features` [notes, weights] and boolean `outcomes`."""

    def loss(weights: Array) -> float:
        return (
            len(outcomes) * log_loss(weights, features, outcomes) + _RIDGE * weights @ weights / 2
        )

    def gradient(weights: Array) -> Array:
        return (expit(features @ weights) - outcomes) @ features + _RIDGE * weights

    return minimize(loss, np.zeros(features.shape[1]), jac=gradient).x


def log_loss(weights: Array, features: Array, outcomes: Array) -> float:
    """The mean cross-entropy, in nats."""
    logits = features @ weights
    return float(np.mean(np.logaddexp(0, logits) - outcomes * logits))


def _review_logit(note: Note) -> float:
    """The review network's output, which the packaged scaling turned into the note's confidence."""
    platt = packaged_weights().platt
    return (logit(np.clip(note.confidence or 0, 1e-12, 1 - 1e-12)) - platt.bias) / platt.review


def _is_right(notes: list[Note], labels: list[Note]) -> Array:
    return np.isin(np.arange(len(notes)), [index for _, index in match_notes(labels, notes)])
