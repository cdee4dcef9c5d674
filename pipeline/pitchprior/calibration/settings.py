"""Settings of calibration. params.yaml gives each one's unit and reason."""

from dataclasses import dataclass
from typing import Literal

from pitchprior.core.settings import bounded


@dataclass(frozen=True)
class TimbreSettings:
    """The section `calibration.timbre`, which controls the fit of the templates."""

    prior_frames: float = bounded(6.0, gt=0)
    neighbour_semitones: float = bounded(2.0, gt=0)
    rounds: int = bounded(3, gt=0)
    updates: int = bounded(4, gt=0)
    kernels: Literal["prior", "only", "none"] = "prior"


@dataclass(frozen=True)
class FineTuningSettings:
    """The section `calibration.teaching`, which controls the fine-tuning of the networks."""

    steps_per_note: float = bounded(0.5, ge=0)
    most_steps: int = bounded(900, ge=0)
    rate: float = bounded(5e-4, gt=0)
    own_onsets: float = bounded(0.8, ge=0, le=1)
    own_sounding: float = bounded(0.55, ge=0, le=1)


@dataclass(frozen=True)
class CalibrationSettings:
    """The section `calibration`."""

    clip_s: float = bounded(20.0, ge=2)
    most_clips: int = bounded(45, gt=0)
    most_takes: int = bounded(4, gt=0)
    least_remixes: int = bounded(12, ge=0)
    sampled_clips_per_key: float = bounded(0.3, ge=0)
    timbre: TimbreSettings = TimbreSettings()
    teaching: FineTuningSettings = FineTuningSettings()
