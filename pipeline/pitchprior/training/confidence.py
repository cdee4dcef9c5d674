"""Fit the Platt scaling of `core.confidence` on calibration pieces, never on test pieces.

The generic instrument transcribes the pieces, since it was not trained on them.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from pitchprior.core.arrays import Array
from pitchprior.core.confidence import PlattScaling, packaged_scaling
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.matching import match_notes
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.data.dataset import Take
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.transcribe import transcribe

_RIDGE = 0.1  # keeps the weights finite where every note is right


def fit_confidence(takes: Iterable[Take]) -> dict[str, Any]:
    """Fit the Platt scaling to whether each transcribed note matches a label within 50 ms.

    Returns:
        The content of confidence.json, with the "log_loss" on these notes in nats per note. The
        result does not depend on the packaged scaling.
    """
    pieces = [(take.audio(), take.labels) for take in takes if isinstance(take.labels, list)]
    if not pieces:
        raise PitchpriorError("no calibration piece has labels. Choose labelled `confidence.data`.")
    generic = spectral_instrument(None)
    found = [transcribe(audio, generic, KEYS.tolist()).notes for audio, _ in pieces]
    features = np.array([[1, _onset_logit(note)] for notes in found for note in notes])
    is_right = np.hstack([_is_right(notes, labels) for notes, (_, labels) in zip(found, pieces)])
    platt = PlattScaling(*logistic_regression(features, is_right).round(2).tolist())
    loss = log_loss(np.array(platt), features, is_right)
    return {"platt": platt._asdict(), "log_loss": round(loss, 3)}


def logistic_regression(features: Array, outcomes: Array) -> Array:
    """Return the ridge-penalised weights for `features` [notes, weights] and boolean `outcomes`."""

    def loss(weights: Array) -> float:
        penalty = _RIDGE * weights @ weights / 2
        return len(outcomes) * log_loss(weights, features, outcomes) + penalty

    def gradient(weights: Array) -> Array:
        return (expit(features @ weights) - outcomes) @ features + _RIDGE * weights

    return minimize(loss, np.zeros(features.shape[1]), jac=gradient).x


def log_loss(weights: Array, features: Array, outcomes: Array) -> float:
    """Return the mean cross-entropy of a logistic model, in nats."""
    logits = features @ weights
    return float(np.mean(np.logaddexp(0, logits) - outcomes * logits))


def _onset_logit(note: Note) -> float:
    """Recover the network's logit from a note's confidence, by undoing the packaged scaling."""
    platt = packaged_scaling()
    return (logit(np.clip(note.confidence or 0, 1e-12, 1 - 1e-12)) - platt.bias) / platt.review


def _is_right(notes: list[Note], labels: list[Note]) -> Array:
    return np.isin(np.arange(len(notes)), [index for _, index in match_notes(labels, notes)])
