"""The waveform engine on a whole recording, for the few pitches that an instrument was heard on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array, decibels
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.console import progress
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import FRAME_S, Note, first_frame, velocity_of
from pitchprior.learners import fl
from pitchprior.waveform.decision import rule_for
from pitchprior.waveform.engine import infer
from pitchprior.waveform.posterior import frame_levels
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings

_CHUNK, _MARGIN = 30 * RATE, RATE // 2
_PARTIALS = 20
# For kernels that were learnt from the very notes to be separated: narrow lines, and a stiff φ.
_SEPARATION = WaveformSettings(
    sweeps=6,
    component_steps=25,
    activation_lengthscale_s=10,
    noise_floor_db=-45,
    component_level=3,
    line_cents=1,
    weight_power=1,
    share_residual=True,
)
# Samples: of a note that a kernel is learnt from, and before it, so that its attack is whole.
_SHORTEST, _LONGEST, _LEAD = RATE // 4, 2 * RATE, RATE // 20
# There is no isolated note to measure against. A pitch's own peak stands in, unless it lies this
# far below the loudest pitch's, as when it is never played.
_PEAK_SPREAD_DB = 6
_THRESHOLD_DB, _SENSITIVITY_DB = -40.0, 30


def separate(
    audio: Audio, kernels: dict[int, Kernel], notes: Sequence[Note], tuning_cents: float
) -> Iterator[Array]:
    """Each pitch's source under SIG, as consecutive blocks [kernels, samples].

    No two takes of a key are tuned and voiced alike. So each kernel is learnt again from a first
    separation of the clearest of its `notes`, and the second separation uses those.
    `tuning_cents` is how far above their names the pitches sound.
    """
    for start, samples in _chunks(audio):
        rough, priors = _detected(samples, kernels, share_residual=True), []
        for row, (pitch, kernel) in enumerate(kernels.items()):
            spans = [RATE * np.array([n.start, n.end]) - start for n in notes if n.pitch == pitch]
            clearest = _clearest_note(rough, row, spans)
            if clearest is not None:
                sounding = round(pitch + tuning_cents / 100)
                kernel = fl.learn_finely(clearest, RATE, sounding, kernel.order)
            priors.append(kernel)
        yield infer(samples, RATE, priors, "sig", _SEPARATION).sources[:, _MARGIN:-_MARGIN]


def transcribe(
    audio: Audio, kernels: dict[int, Kernel], sensitivity: float, label: str | None
) -> list[Note]:
    """The notes under SIG, on all `kernels` at once. Their confidence only ranks them."""
    pitches = list(kernels)
    chunks = progress(_chunks(audio), label, -(-len(audio) // _CHUNK))
    blocks = (_detected(samples, kernels)[:, _MARGIN:-_MARGIN] for _, samples in chunks)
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


def _chunks(audio: Audio) -> Iterator[tuple[int, Array]]:
    """The samples of each chunk and its margins, after the index of the first."""
    for start in range(-_MARGIN, len(audio) - _MARGIN, _CHUNK):
        yield start, audio.read(start, min(start + _CHUNK + _MARGIN, len(audio)) + _MARGIN)


def _detected(samples: Array, kernels: dict[int, Kernel], share_residual: bool = False) -> Array:
    priors = [kernel.strongest(_PARTIALS) for kernel in kernels.values()]
    settings = WaveformSettings(share_residual=share_residual)
    return infer(samples, RATE, priors, "sig", settings).sources


def _clearest_note(sources: Array, row: int, spans: list[Array]) -> Array | None:
    """Source `row` in the one of `spans`, in samples, in which it is longest and most alone."""

    def clarity(part: Array) -> float:
        powers = np.square(part).sum(axis=1)
        return part.shape[1] * (powers[row] / powers.sum()) ** 4

    edges = [
        np.array([on - _LEAD, min(off, on + _LONGEST)]).clip(0).astype(int) for on, off in spans
    ]
    parts = [sources[:, first:stop].astype(float) for first, stop in edges]
    parts = [part for part in parts if part.shape[1] > _SHORTEST and part[row].any()]
    return max(parts, key=clarity)[row] if parts else None
