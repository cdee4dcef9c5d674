"""The waveform engine on a whole keyboard: it weighs candidate notes, and separates them.

The cost grows with the square of the sources, so each window holds only its candidates' pitches.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.confidence import KeyboardWeights, packaged_weights
from pitchprior.core.console import progress
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import Note, first_frame
from pitchprior.core.threads import parallel_map
from pitchprior.waveform.engine import infer
from pitchprior.waveform.posterior import frame_levels
from pitchprior.waveform.settings import WaveformSettings

_WINDOW, _MARGIN, _FADE = 2 * RATE, RATE // 5, RATE // 50  # samples
_PARTIALS = 12
_DETECTION = WaveformSettings(sweeps=3, component_steps=4, line_cents=8)
_SEPARATION = replace(_DETECTION, component_steps=12, share_residual=True)
_ATTACK, _BEFORE = slice(2, 12), slice(-10, -3)  # frames around an onset
_RANGE_DB = 30
_JOINED_S = 0.03


class _SeparatedWindow(NamedTuple):
    first: int  # sample
    pitches: list[int]
    sources: Array  # [pitches, samples], with a margin on each side


def decide(
    audio: Audio,
    kernels: Mapping[int, Kernel],
    candidates: Sequence[Note],
    sensitivity: float,
    label: str | None,
) -> list[Note]:
    """The `candidates` that their separated sources bear out, with a new confidence.

    One that is dropped may prolong the note before it.

    Args:
        audio: the recording.
        kernels: by pitch, in the recording's tuning.
        candidates: the spectral engine's notes, in order of their start.
        sensitivity: a candidate is kept if its probability is above 1 - sensitivity.
        label: of a progress bar, if there is to be one.
    """
    features = candidate_features(audio, kernels, candidates, label)
    probabilities = expit(features @ np.array(packaged_weights().keyboard)).tolist()
    by_pitch: dict[int, list[Note]] = {}
    for note, probability in zip(candidates, probabilities):
        kept = by_pitch.setdefault(note.pitch, [])
        if probability > 1 - sensitivity:
            kept.append(replace(note, confidence=probability))
        elif kept and note.start - kept[-1].end < _JOINED_S:
            kept[-1] = replace(kept[-1], end=note.end)
    return sorted(note for notes in by_pitch.values() for note in notes)


def candidate_features(
    audio: Audio, kernels: Mapping[int, Kernel], candidates: Sequence[Note], label: str | None
) -> Array:
    """What `KeyboardWeights` weighs, [candidates, 4]. The arguments are `decide`'s."""
    starts = np.array([note.start for note in candidates]).clip(0, audio.duration - 1 / RATE)
    own_logits, rows = spectral_logits(candidates), []
    for window in _windows(audio, kernels, candidates, _DETECTION, label):
        amplitudes = 10 ** (frame_levels(window.sources / audio.peak, RATE) / 20) + 1e-5
        edges_s = window.first / RATE, (window.first + _WINDOW) / RATE
        for index in range(*starts.searchsorted(edges_s)):
            note = candidates[index]
            frame = first_frame(note.start - (window.first - _MARGIN) / RATE)
            attack_db, before_db = (
                20 * np.log10(amplitudes[:, frame + span.start : frame + span.stop].mean(axis=1))
                for span in (_ATTACK, _BEFORE)
            )
            row = window.pitches.index(note.pitch)
            share_db, rise_db = attack_db[row] - attack_db.max(), attack_db[row] - before_db[row]
            levels = np.array([share_db, rise_db]) / _RANGE_DB
            rows.append([1, own_logits[index], *levels.clip(-1, 1)])
    return np.array(rows).reshape(-1, len(KeyboardWeights._fields))


def spectral_logits(notes: Sequence[Note]) -> Array:
    """The log odds of each note's confidence, kept within about ±7."""
    return logit(np.clip([note.confidence or 0 for note in notes], 1e-3, 1 - 1e-3))


def separate(audio: Audio, kernels: Mapping[int, Kernel], notes: Sequence[Note]) -> Iterator[Array]:
    """The audio of the notes' pitches, as consecutive blocks [pitches, samples]."""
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
) -> Iterator[_SeparatedWindow]:
    """Each window's first sample, its pitches, and their sources with the margins."""
    spans = np.array([(note.start, note.end, note.pitch) for note in notes]).reshape(-1, 3)

    def solve(first: int) -> _SeparatedWindow:
        start, stop = first - _MARGIN, first + _WINDOW + _MARGIN
        near = (spans[:, 0] < stop / RATE) & (spans[:, 1] > start / RATE)
        pitches = np.unique(spans[near, 2]).astype(int).tolist()
        if not pitches:
            return _SeparatedWindow(first, [], np.zeros((0, stop - start)))
        priors = [kernels[pitch].strongest(_PARTIALS) for pitch in pitches]
        posterior = infer(audio.read(start, stop), RATE, priors, "sig", settings)
        return _SeparatedWindow(first, pitches, posterior.sources)

    firsts = range(0, len(audio), _WINDOW)
    return iter(progress(parallel_map(solve, firsts), label, len(firsts)))
