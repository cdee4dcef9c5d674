"""From notes to beats, bars and a metre, with what is doubtful about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.notation.chords import ChordSequence, chords_of
from pitchprior.notation.metre import Beats, Metre, tempo_of
from pitchprior.notation.tracking.bars import counted_in_bars
from pitchprior.notation.tracking.click import ClickGrid, following, grids_of
from pitchprior.notation.tracking.doubts import NO_PULSE, TOO_FEW_NOTES, Rivals, doubts_of
from pitchprior.notation.tracking.lattice import divides_in_three
from pitchprior.notation.tracking.pulses import PERIODS_S, PulseModel, accents_of
from pitchprior.notation.tracking.readings import BAR_LENGTHS, READING_CUES, Reading, readings_of
from pitchprior.notation.tracking.weights import BeatWeights, packaged_beat_weights

_FEWEST_CHORDS, _FEWEST_BEATS = 4, 2
_DEFAULT_BPM, _DEFAULT_METRE = 100.0, Metre(4, 4)
_HINT_PULL = 3.0  # toward a tempo that was given, against that toward a guess
_QUICKEST_CLICK_S = 0.35  # a quicker grid that fits alone is a run of even notes, not a beat
_LATE_S = 0.05  # by which a note may miss the beat that it is on
_SHARPNESS = 1.5  # the odds were fitted to soft targets
_CHANCE_FIT, _CHANCE_SPREAD = 0.35, 0.6  # a reading's cues, on random onsets


@dataclass(frozen=True, eq=False)
class BeatTrack:
    """The beats of some notes, which reach from the first onset to the last.

    `doubts` are sentences, each of which names the hint that would settle it.
    """

    beats: Beats
    metre: Metre
    doubts: list[str]


def track_beats(
    notes: Sequence[Note],
    bpm: float | None = None,
    metre: Metre | None = None,
    weights: BeatWeights | None = None,
) -> BeatTrack:
    """Find the beats, in one metre throughout.

    Args:
        notes: in order of their start. There must be one.
        bpm: about how many beats there are in a minute, if that is known.
        metre: if it is known.
        weights: by default, the packaged ones.
    """
    weights = weights or packaged_beat_weights()
    chords = chords_of(notes)
    span_s = chords.times[-1] - chords.times[0]
    if len(chords.times) < _FEWEST_CHORDS or span_s < _FEWEST_BEATS * 60 / (bpm or _DEFAULT_BPM):
        return _assumed(notes, bpm, metre)
    accents, lengths = accents_of(chords, weights.path), [metre.beats] if metre else BAR_LENGTHS
    clicks = [60 / bpm] if bpm else PERIODS_S[PERIODS_S > _QUICKEST_CLICK_S]
    grids = grids_of(chords, accents, clicks, lengths, weights.downbeat)
    choice = (
        _best_grid(chords, grids, weights) if grids else _best_path(chords, bpm, metre, weights)
    )
    is_compound = divides_in_three(chords.times, accents, choice.beats.times)
    found = metre or Metre.of(choice.bar_length, is_compound)
    rivals = (
        choice.rivals._replace(bpm=np.full_like(choice.rivals.bpm, bpm)) if bpm else choice.rivals
    )
    doubts = list(doubts_of(bpm or choice.beats.bpm, found, rivals))
    if doubts and not bpm and not choice.has_pulse:
        doubts = [NO_PULSE]
    return BeatTrack(_covering(choice.beats, notes, found), found, doubts)


class _Choice(NamedTuple):
    beats: Beats
    bar_length: int
    rivals: Rivals
    has_pulse: bool = True


def _best_grid(chords: ChordSequence, grids: Sequence[ClickGrid], weights: BeatWeights) -> _Choice:
    """The beats first, since each has many ways to be counted in bars."""
    odds = softmax([grid.cues @ weights.grid for grid in grids])
    periods, firsts, lengths = map(
        np.array, zip(*((g.period, g.beats.times[0], g.length) for g in grids))
    )
    same_beats = (periods == periods[:, None]) & (firsts == firsts[:, None])
    odds_of_beats = same_beats @ odds
    has_best_beats = same_beats[odds_of_beats.argmax()]
    best = grids[(odds * has_best_beats).argmax()]
    return _Choice(following(best, chords.times), best.length, Rivals(60 / periods, lengths, odds))


def _best_path(
    chords: ChordSequence, bpm: float | None, metre: Metre | None, weights: BeatWeights
) -> _Choice:
    model = PulseModel(chords, weights.path)
    pulses = model.pulses([60 / bpm], _HINT_PULL) if bpm else model.pulses(PERIODS_S)
    if metre and metre.is_compound:
        pulses = [pulse for pulse in pulses if pulse.is_triple]
    readings = readings_of(model, pulses, weights.downbeat, [metre.beats] if metre else BAR_LENGTHS)
    odds = softmax([each.cues @ weights.reading for each in readings])
    best = _safest(readings, odds)
    tempos, lengths = zip(*((tempo_of(each.pulse.times), each.beats) for each in readings))
    cues = dict(zip(READING_CUES, best.cues))
    return _Choice(
        counted_in_bars(model, best, weights.downbeat),
        best.beats,
        Rivals(np.array(tempos), np.array(lengths), odds),
        cues["division_fit"] > _CHANCE_FIT or cues["tempo_spread"] < _CHANCE_SPREAD,
    )


def _assumed(notes: Sequence[Note], bpm: float | None, metre: Metre | None) -> BeatTrack:
    found, period = metre or _DEFAULT_METRE, 60 / (bpm or _DEFAULT_BPM)
    beats = Beats(notes[0].start + period * np.arange(2), np.arange(2) % found.beats + 1)
    doubts = [] if bpm and metre else [TOO_FEW_NOTES]
    return BeatTrack(_covering(beats, notes, found), found, doubts)


def _covering(beats: Beats, notes: Sequence[Note], metre: Metre) -> Beats:
    """With more at the tempo of either end: from the first note, and while the last bar sounds."""
    opening, closing = (60 / tempo_of(part) for part in (beats.times[:5], beats.times[-5:]))
    before = max(int((beats.times[0] - notes[0].start + _LATE_S) / opening), 0)
    struck, sounding = (
        max(int((time - beats.times[-1]) / closing), 0)
        for time in (notes[-1].start + _LATE_S, max(note.end for note in notes) - _LATE_S)
    )
    after = max(struck, min(sounding, struck + -(beats.places[-1] + struck) % metre.beats))
    earlier = (beats.times[0] - opening * np.arange(before, 0, -1)).clip(0)
    times = np.r_[earlier, beats.times, beats.times[-1] + closing * np.arange(1, after + 1)]
    return Beats(times, (np.arange(len(times)) - before + beats.places[0] - 1) % metre.beats + 1)


def _safest(readings: Sequence[Reading], odds: Array) -> Reading:
    """The pulse with the highest expected beat F, in the bar that the pulses like it favour.

    The likeliest reading would do worse, since several may say nearly the same.
    """
    on_beats = np.array([each.on_beat for each in readings], np.float32)
    counts = np.array([len(each.pulse.times) for each in readings])
    overlaps = 2 * on_beats @ on_beats.T / (counts + counts[:, None])
    best = (overlaps @ odds**_SHARPNESS).argmax()
    votes = np.bincount([each.beats for each in readings], odds * overlaps[best] ** 4)
    return replace(readings[best], beats=int(votes.argmax()))
