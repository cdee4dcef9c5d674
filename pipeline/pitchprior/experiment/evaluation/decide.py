"""From a waveform model's posterior to its notes."""

from dataclasses import asdict

import numpy as np

from pitchprior.core.audio import RATE
from pitchprior.core.notes import piano_roll
from pitchprior.experiment.data.dataset import Recording
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate, LevelScale, Output
from pitchprior.waveform import regression
from pitchprior.waveform.decision import fit_threshold, rule_for, typical_peak
from pitchprior.waveform.posterior import frame_levels
from pitchprior.waveform.settings import DecisionSettings


def decided(
    recording: Recording, output: Output, model: Model, scale: LevelScale | None = None
) -> Estimate:
    """The output as an estimate.

    A posterior's notes follow from the model's option `decision`, with a threshold that is fitted
    on the recording's isolated notes alone. For a recording without any, `scale` is another's.
    """
    if isinstance(output, Estimate):
        return output
    pitches, frames = output.pitches, recording.frames
    settings = getattr(model, "decision", DecisionSettings())
    tested = recording.mask(recording.tests[model.test].spans)
    alone = piano_roll(recording.isolated, pitches, frames)
    levels, peaks = output.levels, None
    if settings.reads == "activation":
        levels = output.posterior.activation_levels(output.settings["waveform"]["block_s"], frames)
    elif recording.isolated:
        mixture = frame_levels(recording.samples, RATE, frames)
        peaks = np.array([mixture[row].max() for row in alone])
        levels, peaks = levels - np.median(peaks), peaks - np.median(peaks)
        scale = LevelScale(-typical_peak(levels), peaks.tolist())
    elif scale:
        levels, peaks = levels - typical_peak(levels) - scale.offset_db, np.array(scale.peaks_db)
    else:
        levels = levels - typical_peak(levels)
    levels = np.where(tested, levels, -200.0)
    figures = {"final_bound": float(output.posterior.bound[-1])}
    if settings.reads == "regression":
        notes = regression.notes_of(levels, pitches)
    else:
        known = tested & recording.mask(recording.known)
        figures["threshold_db"] = fit_threshold(levels, pitches, alone, known, settings, peaks)
        notes = rule_for(levels, pitches, settings, peaks)(figures["threshold_db"])
    used = output.settings | {"decision": asdict(settings)}
    return Estimate(notes, used, output.sources, output, levels, figures, scale, output.kernels)
