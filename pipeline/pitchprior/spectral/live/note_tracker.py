"""Turns the live networks' outputs into note events. A note that has started is never retracted."""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.network import sigmoid
from pitchprior.core.notes import Event, velocity_of
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.instrument import LiveNetworks
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.live.onsets import AGES, Candidates
from pitchprior.spectral.live.sounding import END_UNIT, sounding_features
from pitchprior.spectral.onsets import SHORTEST_REPEAT
from pitchprior.spectral.settings import LiveSettings
from pitchprior.spectral.sounding import STRIDE

_MIN_SCREEN_LOGIT = -1.0  # below this, the onset network seldom accepts a candidate
_SHORTEST, _JUDGED_FROM = 0.5, 3  # frames of a note
_GONE = 1e-4  # of a note's peak activation; below it, the note ends whatever the network says
_MAX_FOUND = 1000  # how many notes' detection times are remembered
_WITH_BUZZ = 2  # frames; an onset this near the start of a buzz is the buzz itself
_NOW = np.zeros(1, np.intp)


@dataclass
class _Held:
    start: float  # frames
    velocity: int
    peak: float


class NoteTracker:
    """Keeps track of the sounding notes, and decides their onsets and offsets. Times are frames."""

    def __init__(self, networks: LiveNetworks, settings: LiveSettings) -> None:
        self._networks, self._settings = networks, settings
        self._held: dict[int, _Held] = {}  # by row
        self._starts, self._ends = np.full(len(KEYS), -np.inf), np.zeros(len(KEYS))  # by row
        self._found: Array = np.zeros(0)  # the frames at which the last notes were found

    def decide(self, maps: LiveFeatureMaps, now: int, buzz_start_s: float | None) -> list[Event]:
        """Return the onset and offset events decided at frame `now`, the only frame in `maps`.

        An onset at `buzz_start_s`, where a mains buzz began, is ignored.
        """
        buzz_start = np.inf if buzz_start_s is None else buzz_start_s / HOP_S
        return [*self._started(maps, now, buzz_start), *self._ended(maps, now)]

    def release(self, now: float) -> list[Event]:
        """End every note that still sounds."""
        return [self._off(row, now, now) for row in sorted(self._held)]

    def _started(self, maps: LiveFeatureMaps, now: int, buzz_start: float) -> list[Event]:
        found = Candidates(maps, self._networks.screen, _NOW)
        is_new = now - found.ages - self._starts[found.rows] > SHORTEST_REPEAT - 1
        new = np.flatnonzero(is_new & (found.logits > _MIN_SCREEN_LOGIT))
        if not new.size:
            return []
        logits, shifts, loudness = self._networks.review(found.features(new)).T
        ages = np.clip(found.ages[new].round() + shifts, _SHORTEST, now)
        # A recent onset is scored again in later frames, so it waits unless it is nearly certain.
        threshold, patience = self._settings.onset_threshold, self._settings.patience_s / HOP_S
        required = threshold + (1 - threshold) * np.exp(-ages / patience)
        sure = np.flatnonzero(sigmoid(logits) > required)
        events = []
        for index in sure[np.argsort(-ages[sure], kind="stable")]:
            row, start = int(found.rows[new[index]]), now - float(ages[index])
            hums = abs(start - buzz_start) < _WITH_BUZZ
            if start - self._starts[row] > SHORTEST_REPEAT and not hums:
                events += [self._off(row, start, now)] if row in self._held else []
                events.append(self._on(maps, row, start, now, loudness[index]))
        return events

    def _ended(self, maps: LiveFeatureMaps, now: int) -> list[Event]:
        total = maps.channel("total")[0]
        for row, held in self._held.items():
            held.peak = max(held.peak, total[row])
        judged = {row: h for row, h in self._held.items() if now - h.start >= _JUDGED_FROM}
        if not judged or now % STRIDE:
            return []
        rows = np.array(list(judged))
        starts, peaks = np.transpose([(held.start, held.peak) for held in judged.values()])
        features = sounding_features(
            maps, np.zeros_like(rows), rows, starts - now, peaks, self._found - now
        )
        logits, since = self._networks.sounding(features).T
        ended = (sigmoid(logits) > self._settings.end_threshold) | (total[rows] < _GONE * peaks)
        ends = np.clip(now - END_UNIT * since.astype(float), starts + 2, now)
        return [self._off(int(row), end, now) for row, end in zip(rows[ended], ends[ended])]

    def _on(
        self, maps: LiveFeatureMaps, row: int, start: float, now: int, loudness: float
    ) -> Event:
        self._starts[row], start = start, max(start, self._ends[row])
        gain = np.exp(loudness) * maps.level[0] / maps.typical[0]
        velocity = velocity_of(float(gain * maps.templates.loudness[row]))
        since = range(min(int(now - start), AGES[-1]) + 1)
        peak = max(maps.channel("total", earlier)[0, row] for earlier in since)
        self._held[row] = _Held(start, velocity, peak)
        self._found = np.append(self._found[-_MAX_FOUND:], now)
        return Event("on", int(KEYS[row]), _seconds(start), _seconds(now), velocity)

    def _off(self, row: int, end: float, now: float) -> Event:
        held = self._held.pop(row)
        self._ends[row] = end = max(end, held.start + _SHORTEST / 2)
        return Event("off", int(KEYS[row]), _seconds(end), _seconds(now), held.velocity)


def _seconds(frames: float) -> float:
    return round(float(frames) * HOP_S, 4)
