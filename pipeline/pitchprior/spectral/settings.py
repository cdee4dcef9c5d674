"""Settings of the spectral engine. params.yaml gives each one's unit and reason.

What a stored instrument fixes is not here: the bands, the templates' states and the networks'
inputs are constants in bands.py, templates.py, feature_maps.py and features.py.
"""

from dataclasses import dataclass
from typing import Literal

from pitchprior.core.settings import bounded


@dataclass(frozen=True)
class NmfSettings:
    """The section `spectral.factorisation`."""

    updates: int = bounded(7, gt=0)
    coarse_updates: int = bounded(5, ge=0)
    whitening: float = bounded(0.75, ge=0, le=2)
    smoothing: float = bounded(0.5, ge=0, le=1)
    negligible: float = bounded(0.03, ge=0)


@dataclass(frozen=True)
class OffsetSettings:
    """The section `spectral.ends`, which controls the notes' offsets."""

    duration_prior: bool = True
    frame_weight: float = bounded(0.05, ge=0)
    leaning: float = -0.3
    together: float = bounded(0.05, ge=0)


@dataclass(frozen=True)
class AdaptationSettings:
    """The section `spectral.adaptation`."""

    enabled: bool = True
    calibrated_excerpts: int = bounded(3, gt=0)
    generic_excerpts: int = bounded(4, gt=0)
    onset_threshold: float = bounded(0.25, gt=0, lt=1)
    updates: int = bounded(3, gt=0)
    equalisation: float = bounded(1.0, ge=0, le=1)
    heard_trust: float = bounded(25.0, gt=0)
    guessed_trust: float = bounded(8.0, gt=0)


@dataclass(frozen=True)
class LiveSettings:
    """The section `spectral.live`."""

    onset_threshold: float = bounded(0.65, gt=0, lt=1)
    patience_s: float = bounded(0.13, gt=0)
    end_threshold: float = bounded(0.8, gt=0, lt=1)
    timbre_updates: int = bounded(3, gt=0)
    timbre_memory: float = bounded(35.0, gt=0)


@dataclass(frozen=True)
class SpectralSettings:
    """The section `spectral`."""

    templates: Literal["learnt", "kernels", "one_decay"] = "learnt"
    decision: Literal["own", "generic"] = "own"
    onset_threshold: float = bounded(0.5, gt=0, lt=1)
    candidate_spacing: float = bounded(2.0, gt=0)
    factorisation: NmfSettings = NmfSettings()
    ends: OffsetSettings = OffsetSettings()
    adaptation: AdaptationSettings = AdaptationSettings()
    live: LiveSettings = LiveSettings()


def threshold_at(sensitivity: float, usual: float) -> float:
    """Convert a sensitivity to a probability threshold: 1 at 0, `usual` at 0.5, and 0 at 1."""
    return usual * (1 - sensitivity) / (usual * (1 - sensitivity) + (1 - usual) * sensitivity)
