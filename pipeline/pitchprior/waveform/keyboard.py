"""The waveform engine on a whole keyboard: it weighs candidate notes, and separates them.

The cost grows with the square of the sources, so each window holds only its candidates' pitches.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.console import progress
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note, first_frame
from pitchprior.core.threads import parallel_map
from pitchprior.waveform.decision import frame_levels
from pitchprior.waveform.engine import infer
from pitchprior.waveform.settings import WaveformSettings

_WINDOW, _MARGIN, _FADE = 2 * RATE, RATE // 5, RATE // 50  # samples
_PARTIALS = 12
_DETECTION = WaveformSettings(sweeps=3, component_steps=4, line_cents=8)
_SEPARATION = replace(_DETECTION, component_steps=12, share_residual=True)
_ATTACK, _BEFORE = slice(2, 12), slice(-10, -3)  # frames around an onset
_RANGE_DB = 30
# Log odds of a candidate: a constant, its own log odds, its share of the sound and its rise, the
# last two in units of _RANGE_DB. A logistic fit on calibration material.
_WEIGHTS = np.array([0.63, 0.83, 1.67, 0.34])
_JOINED_S = 0.03


def decide(
    audio: Audio,
    kernels: Mapping[int, Kernel],
    candidates: Sequence[Note],
    sensitivity: float,
    label: str | None,
) -> list[Note]:
    """The candidates that the posterior bears out. One that it does not may prolong the last."""
    chances = expit(evidence(audio, kernels, candidates, label) @ _WEIGHTS).tolist()
    by_pitch: dict[int, list[Note]] = {}
    for note, chance in zip(candidates, chances):
        kept = by_pitch.setdefault(note.pitch, [])
        if chance > 1 - sensitivity:
            kept.append(replace(note, confidence=chance))
        elif kept and note.start - kept[-1].end < _JOINED_S:
            kept[-1] = replace(kept[-1], end=note.end)
    return sorted(note for notes in by_pitch.values() for note in notes)


def evidence(
    audio: Audio, kernels: Mapping[int, Kernel], candidates: Sequence[Note], label: str | None
) -> Array:
    """[candidates, _WEIGHTS]. The candidates are in order of their start."""
    starts = np.array([note.start for note in candidates]).clip(0, audio.duration - 1 / RATE)
    rows = []
    for first, pitches, found in _windows(audio, kernels, candidates, _DETECTION, label):
        amplitudes = 10 ** (frame_levels(found / audio.peak, RATE) / 20) + 1e-5
        for note in candidates[
            slice(*starts.searchsorted([first / RATE, (first + _WINDOW) / RATE]))
        ]:
            frame, row = (
                first_frame(note.start - (first - _MARGIN) / RATE),
                pitches.index(note.pitch),
            )
            attack, before = (
                20 * np.log10(amplitudes[:, frame + span.start : frame + span.stop].mean(axis=1))
                for span in (_ATTACK, _BEFORE)
            )
            changes = np.array([attack[row] - attack.max(), attack[row] - before[row]]) / _RANGE_DB
            odds = logit(np.clip(note.confidence or 0, 1e-3, 1 - 1e-3))
            rows.append([1, odds, *changes.clip(-1, 1)])
    return np.array(rows).reshape(-1, len(_WEIGHTS))


def separate(audio: Audio, kernels: Mapping[int, Kernel], notes: Sequence[Note]) -> Iterator[Array]:
    """Consecutive blocks [the notes' pitches, samples]. Neighbouring windows are cross-faded."""
    played = sorted({note.pitch for note in notes})
    ramp, tail = np.linspace(0, 1, _FADE), None
    for first, pitches, found in _windows(audio, kernels, notes, _SEPARATION, None):
        block = np.zeros((len(played), _WINDOW + _FADE), np.float32)
        block[np.searchsorted(played, pitches)] = found[:, _MARGIN:][:, : _WINDOW + _FADE]
        if tail is not None:
            block[:, :_FADE] += (1 - ramp) * (tail - block[:, :_FADE])
        tail = block[:, _WINDOW:]
        yield block[:, : min(_WINDOW, len(audio) - first)]


def _windows(
    audio: Audio,
    kernels: Mapping[int, Kernel],
    notes: Sequence[Note],
    settings: WaveformSettings,
    label: str | None,
) -> Iterator[tuple[int, list[int], Array]]:
    """Each window's first sample, its pitches, and their sources with the margins."""
    spans = np.array([(note.start, note.end, note.pitch) for note in notes]).reshape(-1, 3)

    def solve(first: int) -> tuple[int, list[int], Array]:
        start, stop = first - _MARGIN, first + _WINDOW + _MARGIN
        near = (spans[:, 0] < stop / RATE) & (spans[:, 1] > start / RATE)
        pitches = np.unique(spans[near, 2]).astype(int).tolist()
        if not pitches:
            return first, [], np.zeros((0, stop - start))
        priors = [kernels[pitch].strongest(_PARTIALS) for pitch in pitches]
        return first, pitches, infer(audio.read(start, stop), RATE, priors, "sig", settings).sources

    firsts = range(0, len(audio), _WINDOW)
    return iter(progress(parallel_map(solve, firsts), label, len(firsts)))
