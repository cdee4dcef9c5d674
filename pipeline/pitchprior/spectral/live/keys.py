"""Which keys are down. A note starts once its review is sure enough, and is never taken back."""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Event, velocity_of
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.live.evidence import LiveEvidence
from pitchprior.spectral.live.onsets import AGES, Candidates
from pitchprior.spectral.live.sounding import END_UNIT, sounding_features
from pitchprior.spectral.model import Decision
from pitchprior.spectral.network import sigmoid
from pitchprior.spectral.onsets import SHORTEST_REPEAT
from pitchprior.spectral.settings import Live
from pitchprior.spectral.sounding import STRIDE

_REVIEWED = -1.0  # the screen's log odds; below, the review seldom agrees, and costs time
_SHORTEST, _JUDGED_FROM = 0.5, 3  # frames of a note
_GONE = 1e-4  # of its peak; a note ends there, whatever the network says
_MOST_FOUND = 1000  # notes whose moment is remembered
_HUM = (31, 34, 35, 43, 46, 47)  # pitches at 50, 60, 100 and 120 Hz
_OPENING = 4  # frames; mains hum seems to start with the stream
_NOW = np.zeros(1, np.intp)


@dataclass
class _Held:
    start: float  # frames
    velocity: int
    peak: float


class Keys:
    """Times are in frames, and `evidence` holds the frame `now` alone."""

    def __init__(self, decision: Decision, settings: Live) -> None:
        self._decision, self._settings = decision, settings
        self._held: dict[int, _Held] = {}  # by row
        self._starts, self._ends = np.full(len(KEYS), -np.inf), np.zeros(len(KEYS))  # the latest
        self._found: Array = np.zeros(0)  # the frames at which the last notes were found

    def decide(self, evidence: LiveEvidence, now: int) -> list[Event]:
        return [*self._started(evidence, now), *self._ended(evidence, now)]

    def release(self, now: float) -> list[Event]:
        return [self._off(row, now, now) for row in sorted(self._held)]

    def _started(self, evidence: LiveEvidence, now: int) -> list[Event]:
        found = Candidates(evidence, self._decision.screen, _NOW)
        new = np.flatnonzero(
            (now - found.ages - self._starts[found.rows] > SHORTEST_REPEAT - 1)
            & (found.logits > _REVIEWED)
        )
        if not new.size:
            return []
        logits, shifts, loudness = self._decision.review(found.features(new)).T
        ages = np.clip(found.ages[new].round() + shifts, _SHORTEST, now)
        # A young onset will be looked at again, so it can wait unless it is all but certain.
        least, patience = self._settings.onset_threshold, self._settings.patience_s / HOP_S
        sure = np.flatnonzero(sigmoid(logits) > least + (1 - least) * np.exp(-ages / patience))
        events = []
        for index in sure[np.argsort(-ages[sure], kind="stable")]:
            row, start = int(found.rows[new[index]]), now - float(ages[index])
            hums = start < _OPENING and KEYS[row] in _HUM
            if start - self._starts[row] > SHORTEST_REPEAT and not hums:
                events += [self._off(row, start, now)] if row in self._held else []
                events.append(self._on(evidence, row, start, now, loudness[index]))
        return events

    def _ended(self, evidence: LiveEvidence, now: int) -> list[Event]:
        total = evidence.table("total")[0]
        for row, held in self._held.items():
            held.peak = max(held.peak, total[row])
        judged = {row: h for row, h in self._held.items() if now - h.start >= _JUDGED_FROM}
        if not judged or now % STRIDE:
            return []
        rows = np.array(list(judged))
        starts, peaks = np.transpose([(held.start, held.peak) for held in judged.values()])
        features = sounding_features(
            evidence, np.zeros_like(rows), rows, starts - now, peaks, self._found - now
        )
        logits, since = self._decision.sounding(features).T
        ended = (sigmoid(logits) > self._settings.end_threshold) | (total[rows] < _GONE * peaks)
        ends = np.clip(now - END_UNIT * since.astype(float), starts + 2, now)
        return [self._off(int(row), end, now) for row, end in zip(rows[ended], ends[ended])]

    def _on(
        self, evidence: LiveEvidence, row: int, start: float, now: int, loudness: float
    ) -> Event:
        self._starts[row], start = start, max(start, self._ends[row])
        gain = np.exp(loudness) * evidence.level[0] / evidence.typical[0]
        velocity = velocity_of(float(gain * evidence.templates.loudness[row]))
        since = range(min(int(now - start), AGES[-1]) + 1)
        peak = max(evidence.table("total", earlier)[0, row] for earlier in since)
        self._held[row] = _Held(start, velocity, peak)
        self._found = np.append(self._found[-_MOST_FOUND:], now)
        return Event("on", int(KEYS[row]), _seconds(start), _seconds(now), velocity)

    def _off(self, row: int, end: float, now: float) -> Event:
        held = self._held.pop(row)
        self._ends[row] = end = max(end, held.start + _SHORTEST / 2)
        return Event("off", int(KEYS[row]), _seconds(end), _seconds(now), held.velocity)


def _seconds(frames: float) -> float:
    return round(float(frames) * HOP_S, 4)
