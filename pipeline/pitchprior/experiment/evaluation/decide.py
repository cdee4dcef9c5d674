"""Deciding the notes from a waveform model's posterior."""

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
    """Turn a posterior into notes. An output that already holds notes is returned unchanged.

    The model's `decision` option sets the rule. Any threshold is fitted only on the recording's
    isolated notes. For a recording without those, `scale` gives the levels of another recording's.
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
