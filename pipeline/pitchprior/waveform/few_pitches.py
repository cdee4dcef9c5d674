"""Transcribe and separate a whole recording with SIG, for an instrument that has few pitches."""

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
# These kernels are learnt from the notes being separated, so peaks stay narrow and φ varies slowly.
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
# In samples: the length limits of a note that a kernel is learnt from, and a lead for its attack.
_SHORTEST, _LONGEST, _LEAD = RATE // 4, 2 * RATE, RATE // 20
# With no isolated note as a reference, each pitch's own peak is used. It is raised to within this
# distance of the loudest pitch's peak, in case the pitch is never played.
_PEAK_SPREAD_DB = 6
_THRESHOLD_DB, _SENSITIVITY_DB = -40.0, 30


def separate(
    audio: Audio, kernels: dict[int, Kernel], notes: Sequence[Note], tuning_cents: float
) -> Iterator[Array]:
    """Yield each pitch's separated audio, as consecutive blocks [kernels, samples].

    No two takes of a pitch have the same tuning and timbre. So after a first separation, each
    kernel is learnt again from the clearest of its `notes`, and a second separation uses the new
    kernels. `tuning_cents` is how far the recording is tuned above the nominal pitches.
    """
    for start, samples in _chunks(audio):
        rough, priors = _first_pass(samples, kernels, share_residual=True), []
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
    """Detect notes with SIG on all `kernels` jointly. Confidences only rank the notes."""
    pitches = list(kernels)
    chunks = progress(_chunks(audio), label, -(-len(audio) // _CHUNK))
    blocks = (_first_pass(samples, kernels)[:, _MARGIN:-_MARGIN] for _, samples in chunks)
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
        loudest_frames = np.sort(relative[row, span])[-round(0.1 / FRAME_S) :]
        margin_db = loudest_frames[0] - presence
        velocity = velocity_of(2 * 10 ** ((levels[row, span].max() - peaks.max()) / 20))
        confidence = float(1 / (1 + np.exp(-margin_db / 3)))
        end = min(note.end, audio.duration)
        notes.append(replace(note, end=end, velocity=velocity, confidence=confidence))
    return notes


def _chunks(audio: Audio) -> Iterator[tuple[int, Array]]:
    """Yield the first sample's index and the samples of each chunk, including its margins."""
    for start in range(-_MARGIN, len(audio) - _MARGIN, _CHUNK):
        yield start, audio.read(start, min(start + _CHUNK + _MARGIN, len(audio)) + _MARGIN)


def _first_pass(samples: Array, kernels: dict[int, Kernel], share_residual: bool = False) -> Array:
    """Separate the sources with default settings and each kernel's strongest partials."""
    priors = [kernel.strongest(_PARTIALS) for kernel in kernels.values()]
    settings = WaveformSettings(share_residual=share_residual)
    return infer(samples, RATE, priors, "sig", settings).sources


def _clearest_note(sources: Array, row: int, spans: list[Array]) -> Array | None:
    """Return source `row` over the span, in samples, where it is longest and most isolated."""

    def clarity(part: Array) -> float:
        powers = np.square(part).sum(axis=1)
        return part.shape[1] * (powers[row] / powers.sum()) ** 4

    edges = [
        np.array([on - _LEAD, min(off, on + _LONGEST)]).clip(0).astype(int) for on, off in spans
    ]
    parts = [sources[:, first:stop].astype(float) for first, stop in edges]
    parts = [part for part in parts if part.shape[1] > _SHORTEST and part[row].any()]
    return max(parts, key=clarity)[row] if parts else None
