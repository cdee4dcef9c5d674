"""Cues for ranking readings. A reading is a metrical interpretation: a pulse and a bar length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.tracking.downbeats import DownbeatCues
from pitchprior.notation.tracking.pulses import PATH_CUES, Pulse, PulseModel

BAR_LENGTHS = (2, 3, 4)  # in beats
READING_CUES = (  # chosen by cross-validation on the training half
    *("slowness", "slowness_squared", "density", "even_slowness", "note_length"),
    *("surprise", "tempo_spread", "division_fit", "agreement", "outweighed"),
    *("steady", "steady_evenness", "steady_slowness_squared", "steady_surprise"),
    *("bar_contrast", "bar_likeness", "two_beats", "three_beats"),
)
_USUAL_PERIOD_S, _USUAL_CHORDS = 0.6, 2.5  # the length of a beat, and the chords in it
_NOTE_S = (0.15, 0.8)  # a shorter note is staccato, and a longer one is held by the pedal
_TOLERANCE_S = 0.07
_PASSAGE = 24  # the bar lines are assumed to keep their phase for this many beats


@dataclass(frozen=True, eq=False)
class Reading:
    """A candidate pulse, counted in bars of `beats` beats.

    Attributes:
        on_beat: whether each chord lies on one of the pulse's beats.
        cues: the values of READING_CUES.
    """

    pulse: Pulse
    beats: int
    on_beat: Array
    cues: Array


def readings_of(
    model: PulseModel,
    pulses: Sequence[Pulse],
    downbeat_weights: Array,
    bar_lengths: Sequence[int] = BAR_LENGTHS,
) -> list[Reading]:
    """Return a reading for each of the `pulses` with each of the `bar_lengths`."""
    readings = []
    on_beats = np.array([coincide(model.chords.times, pulse.times) for pulse in pulses])
    for pulse, on_beat, shared in zip(pulses, on_beats, _pulse_cues(model, pulses, on_beats)):
        downbeat_cues = DownbeatCues(model.chords, pulse.times).at(pulse.times)
        strengths = downbeat_cues @ downbeat_weights
        for beats in bar_lengths:
            cues = shared | bar_cues(downbeat_cues, strengths, beats)
            values = np.array([cues[name] for name in READING_CUES])
            readings.append(Reading(pulse, beats, on_beat, values))
    return readings


def bar_cues(downbeat_cues: Array, strengths: Array, beats: int) -> dict[str, float]:
    """Return the READING_CUES that depend on the bar length, `beats`."""
    return {
        "bar_contrast": _bar_contrast(strengths, beats),
        "bar_likeness": _bar_likeness(downbeat_cues[:, :-3], beats),
        "two_beats": beats == 2,
        "three_beats": beats == 3,
    }


def coincide(times: Array, others: Array) -> Array:
    """Return whether each of `times` lies within 70 ms of one of the sorted `others`."""
    first = np.searchsorted(others, times - _TOLERANCE_S)
    return first < np.searchsorted(others, times + _TOLERANCE_S, "right")


def _pulse_cues(
    model: PulseModel, pulses: Sequence[Pulse], on_beats: Array
) -> Iterator[dict[str, float]]:
    """Yield the cues of each pulse, scaled so that each cue varies by about 1."""
    times, gaps = model.chords.times, np.diff(model.chords.times)
    # Music that runs in even notes is written with more of them to a beat than a song is.
    evenness = 3 * (np.mean(np.abs(np.diff(np.log(gaps))) < 0.25) - 0.5)
    length = np.log(np.clip(model.chords.length_s, *_NOTE_S) / _USUAL_PERIOD_S)
    for pulse, on_beat, shared in zip(pulses, on_beats, on_beats @ on_beats.mean(axis=0)):
        totals, beats = dict(zip(PATH_CUES, pulse.totals)), len(pulse.times) - 1
        log_periods = np.log(np.diff(pulse.times) / _USUAL_PERIOD_S)
        slowness, density = np.median(log_periods), np.log(len(times) / beats / _USUAL_CHORDS)
        cues = {
            "slowness": slowness,
            "slowness_squared": slowness**2,
            "density": density,
            "evenness": evenness,
            "even_slowness": evenness * slowness,
            "note_length": (length - slowness) ** 2,
            "surprise": 3 * totals["surprise"] / (beats - totals["silent_beats"]),
            "tempo_spread": 10 * np.abs(log_periods - slowness).mean(),
            "division_fit": 3 * totals["division_fit"] / len(times),
            "outweighed": _outweighed(model.accents, on_beat),
            "agreement": 5 * shared / beats,
            "steady": pulse.manner,
        }
        yield cues | {f"steady_{name}": pulse.manner * value for name, value in cues.items()}


def _outweighed(accents: Array, on_beat: Array) -> float:
    """Measure how far offbeat chords are more accented than the beats on both sides of them."""
    beats = np.flatnonzero(on_beat)
    strongest = np.maximum.reduceat(np.where(on_beat, -np.inf, accents), beats)[:-1]
    excess = np.maximum(strongest - np.maximum(accents[beats[:-1]], accents[beats[1:]]), 0)
    return float(5 * excess.mean() / (accents.std() + 0.1))


def _bar_contrast(strengths: Array, beats: int) -> float:
    """Measure the lead of the strongest position in the bar over the next, passage by passage."""
    bars = max(_PASSAGE // beats, 1)
    padded = np.pad(strengths, (0, -len(strengths) % (bars * beats)))
    places = np.sort(padded.reshape(-1, bars, beats).sum(axis=1), axis=1)[:, -2:]
    return float(np.ptp(places, axis=1).sum() * beats / len(strengths))


def _bar_likeness(cues: Array, beats: int) -> float:
    """Measure the correlation of the beats' `cues` with those one and two bars later."""
    scaled = cues / (cues.std(axis=0) + 0.1)
    return 5 * sum(np.vdot(scaled[lag:], scaled[:-lag]) for lag in (beats, 2 * beats)) / cues.size
