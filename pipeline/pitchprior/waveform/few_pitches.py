"""The waveform engine on a whole recording, for the few pitches that an instrument was heard on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array, decibels
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.console import progress
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import FRAME_S, Note, first_frame, velocity_of
from pitchprior.waveform.decision import frame_levels, rule_for
from pitchprior.waveform.engine import infer
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings

_CHUNK, _MARGIN = 30 * RATE, RATE // 2
_PARTIALS = 20
_SEPARATION = WaveformSettings(component_steps=15, component_level=3, share_residual=True)
# There is no isolated note to measure against. A pitch's own peak stands in, unless it lies this
# far below the loudest pitch's, as when it is never played.
_PEAK_SPREAD_DB = 6
_THRESHOLD_DB, _SENSITIVITY_DB = -40.0, 30


def sources(
    audio: Audio,
    kernels: Sequence[Kernel],
    settings: WaveformSettings = _SEPARATION,
    label: str | None = None,
) -> Iterator[Array]:
    """Each kernel's source under SIG, as consecutive blocks [kernels, samples]."""
    kernels = [kernel.strongest(_PARTIALS) for kernel in kernels]
    for start in progress(range(0, len(audio), _CHUNK), label):
        stop = min(start + _CHUNK, len(audio))
        samples = audio.read(start - _MARGIN, stop + _MARGIN)
        yield infer(samples, RATE, kernels, "sig", settings).sources[:, _MARGIN:-_MARGIN]


def transcribe(
    audio: Audio, kernels: dict[int, Kernel], sensitivity: float, label: str | None
) -> list[Note]:
    """The notes under SIG, on all `kernels` at once. Their confidence only ranks them."""
    pitches = list(kernels)
    blocks = sources(audio, list(kernels.values()), WaveformSettings(), label)
    levels = np.hstack([frame_levels(block / audio.peak, RATE) for block in blocks])
    if not levels.size:
        return []
    peaks = levels.max(axis=1, keepdims=True)
    top = max(peaks.max(), decibels(0.01))
    own = np.maximum(peaks, top - _PEAK_SPREAD_DB)
    relative = levels - own
    presence = DecisionSettings().presence_db - _SENSITIVITY_DB * (sensitivity - 0.5)
    rule = rule_for(levels - top, pitches, DecisionSettings(presence_db=presence), own[:, 0] - top)
    notes = []
    for note in rule(_THRESHOLD_DB):
        row, span = pitches.index(note.pitch), slice(first_frame(note.start), first_frame(note.end))
        margin_db = np.sort(relative[row, span])[-round(0.1 / FRAME_S) :][0] - presence
        velocity = velocity_of(2 * 10 ** ((levels[row, span].max() - peaks.max()) / 20))
        confidence = float(1 / (1 + np.exp(-margin_db / 3)))
        end = min(note.end, audio.duration)
        notes.append(replace(note, end=end, velocity=velocity, confidence=confidence))
    return notes
