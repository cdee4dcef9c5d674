"""What a model makes of a recording, and how a waveform model's posterior comes to that."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array, decibels
from pitchprior.core.notes import FRAME_S, Note, piano_roll
from pitchprior.experiment.config.specs import WaveformModel
from pitchprior.experiment.data.dataset import Recording
from pitchprior.experiment.steps.infer import Inference, levels_of
from pitchprior.waveform.decision import fit_threshold, rule_for, typical_peak


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a model found in one recording."""

    notes: list[Note]
    settings: dict[str, Any] = field(default_factory=dict)  # that it was computed with
    sources: dict[int, Array] = field(default_factory=dict)  # by pitch
    inference: Inference | None = None
    levels: Array | None = None  # what the threshold cuts, in dB, [pitches, frames]
    figures: dict[str, float] = field(default_factory=dict)  # its own, such as a threshold or delay


def decide(recording: Recording, inference: Inference, model: WaveformModel) -> Estimate:
    """The notes of a posterior. The threshold is fitted on the recording's isolated notes alone."""
    pitches, frames, settings = inference.pitches, recording.frames, model.decision
    tested = recording.mask(recording.tests[model.test].spans)
    alone = piano_roll(recording.isolated, pitches, frames)
    peaks = None
    if settings.reads == "activation":
        blocks = np.arange(frames) * FRAME_S / inference.settings["waveform"]["block_s"]
        levels = decibels(
            inference.posterior.activation.take(blocks.astype(int), 1, mode="clip") ** 2.0
        )
    else:
        levels = inference.levels
        mixture = levels_of(recording.samples, frames)
        if recording.isolated:
            peaks = np.array([mixture[row].max() for row in alone])
            levels, peaks = levels - np.median(peaks), peaks - np.median(peaks)
        else:
            levels = levels - typical_peak(levels)
    levels = np.where(tested, levels, -200.0)
    known = tested & recording.mask(recording.known)
    threshold = fit_threshold(levels, pitches, alone, known, settings, peaks)
    notes = rule_for(levels, pitches, settings, peaks)(threshold)
    used = inference.settings | {"decision": asdict(settings)}
    return Estimate(notes, used, inference.sources, inference, levels, {"threshold_db": threshold})
