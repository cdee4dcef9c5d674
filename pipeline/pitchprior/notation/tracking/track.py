"""From notes to beats, bars and a metre, with what is doubtful about them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.notation.chords import ChordSequence, chords_of, grouped
from pitchprior.notation.clock import swing_of
from pitchprior.notation.gestures import USUAL_BEAT_S, as_meant
from pitchprior.notation.metre import QUARTER, Beats, Metre, tempo_of
from pitchprior.notation.timeline import Timeline
from pitchprior.notation.tracking.bars import counted_in_bars
from pitchprior.notation.tracking.click import ClickGrid, following, grids_of
from pitchprior.notation.tracking.doubts import NO_PULSE, TOO_FEW_NOTES, Rivals, doubts_of
from pitchprior.notation.tracking.downbeats import DownbeatCues
from pitchprior.notation.tracking.lattice import divides_in_three
from pitchprior.notation.tracking.pulses import PERIODS_S, PulseModel, accents_of
from pitchprior.notation.tracking.readings import (
    BAR_LENGTHS,
    READING_CUES,
    Reading,
    bar_cues,
    coincide,
    readings_of,
)
from pitchprior.notation.tracking.sections import joined, sections_of
from pitchprior.notation.tracking.weights import BeatWeights, packaged_beat_weights

_FEWEST_CHORDS, _FEWEST_BEATS = 4, 2
_DEFAULT_BPM, _DEFAULT_METRE = 100.0, Metre(4, 4)
_HINT_PULL = 3.0  # toward a tempo that was given, against that toward a guess
# A grid that fits alone is a run of even notes if it is quicker, and a bar if it is slower.
_CLICKS_S = PERIODS_S[(PERIODS_S > 0.35) & (PERIODS_S < 1.2)]
_SLOWEST_COUNTED_BPM, _UNCOUNTED = 58, 10.0  # nats for each log ratio by which a tempo is slower
_PLAIN_S, _SHORT_S = (0.45, 0.6), (45, 75)  # the median gap between chords; the piece
_ON_BEAT, _MOSTLY_STRUCK = 0.12, 0.72  # of a beat; of the beats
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
    pickup: float | None = None,
) -> BeatTrack:
    """Find the beats, in one metre throughout.

    Sections between long pauses are tracked apart, at the tempo and in the metre of the longest.

    Args:
        notes: in order of their start. There must be one.
        bpm: about how many beats there are in a minute, if that is known.
        metre: if it is known.
        weights: by default, the packaged ones.
        pickup: the beats from the first note to the first bar line, if they are known.
    """
    weights, sections = weights or packaged_beat_weights(), sections_of(notes, bpm)
    longest = max(sections, key=len)
    main = _track(longest, bpm, metre, weights, pickup if longest is sections[0] else None)
    tempo = bpm or main.beats.bpm
    beats = [
        main.beats
        if section is longest
        else _track(section, tempo, main.metre, weights, None if index else pickup).beats
        for index, section in enumerate(sections)
    ]
    return replace(main, beats=joined(beats, main.metre))


def bars_on(
    notes: Sequence[Note],
    times: Array,
    metre: Metre | None,
    pickup: float | None,
    may_be_compound: bool = True,
) -> BeatTrack:
    """Count known beats in bars of one length. The other arguments are those of `track_beats`."""
    weights, chords = packaged_beat_weights(), meant_chords(notes, tempo_of(times), metre)
    cues = DownbeatCues(chords, times).at(times)
    strengths, lengths = cues @ weights.downbeat, [metre.beats] if metre else BAR_LENGTHS
    by_name = dict(zip(READING_CUES, weights.reading))
    scores = [
        sum(by_name[name] * value for name, value in bar_cues(cues, strengths, length).items())
        for length in lengths
    ]
    length = lengths[int(np.argmax(scores))]
    if pickup is None:
        sums = np.bincount(np.arange(len(times)) % length, strengths - strengths.mean(), length)
        first = int(sums.argmax())
    else:
        counts = Timeline(times, 1, [_DEFAULT_METRE]).ticks_at(notes[0].start) / QUARTER
        first = round(float(counts) + pickup)
    beats = Beats(times, (np.arange(len(times)) - first) % length + 1)
    found = metre or Metre.of(length, may_be_compound and _is_compound(chords, times, weights))
    rivals = Rivals(np.full(len(lengths), beats.bpm), np.array(lengths), softmax(scores))
    return BeatTrack(beats, found, list(doubts_of(beats.bpm, found, rivals)))


def meant_chords(
    notes: Sequence[Note], bpm: float | None = None, metre: Metre | None = None
) -> ChordSequence:
    """The chords that the tracker sees: without ornaments, and each with one start."""
    if bpm:
        beat_s = (metre or _DEFAULT_METRE).duple_beat_s(bpm)
    else:  # in quick music, quick notes are no ornaments
        starts = np.array([note.start for note in notes])
        beat_s = min(USUAL_BEAT_S, 2 * np.ptp(starts) / max(grouped(starts)[-1], 1))
    return chords_of([each.note for each in as_meant(notes, beat_s)])


def _track(
    notes: Sequence[Note],
    bpm: float | None,
    metre: Metre | None,
    weights: BeatWeights,
    pickup: float | None,
) -> BeatTrack:
    chords = meant_chords(notes, bpm, metre)
    span_s = chords.times[-1] - chords.times[0]
    if len(chords.times) < _FEWEST_CHORDS or span_s < _FEWEST_BEATS * 60 / (bpm or _DEFAULT_BPM):
        return _assumed(notes, bpm, metre, pickup or 0)
    lead = None if pickup is None else math.ceil(pickup)  # in whole beats
    if pickup and pickup % 1:
        # A path starts on a chord, so one stands in for the beat before the first note.
        bpm = bpm or _track(notes, None, metre, weights, None).beats.bpm
        start = notes[0].start - -pickup % 1 * 60 / bpm
        chords = meant_chords([Note(start, start, notes[0].pitch), *notes], bpm, metre)
    accents, lengths = accents_of(chords, weights.path), [metre.beats] if metre else BAR_LENGTHS
    clicks = [60 / bpm] if bpm else _CLICKS_S
    grids = grids_of(chords, accents, clicks, lengths, weights.downbeat)
    choice = _best_grid(chords, grids, weights, lead)
    choice = choice or _best_path(chords, bpm, metre, weights, lead)
    found = metre or Metre.of(choice.bar_length, _is_compound(chords, choice.beats.times, weights))
    rivals = (
        choice.rivals._replace(bpm=np.full_like(choice.rivals.bpm, bpm)) if bpm else choice.rivals
    )
    doubts = list(doubts_of(bpm or choice.beats.bpm, found, rivals))
    if doubts and not bpm and not choice.has_pulse:
        doubts = [NO_PULSE]
    return BeatTrack(Timeline.of(choice.beats, found).covering(notes).beats, found, doubts)


def _is_compound(chords: ChordSequence, beat_times: Array, weights: BeatWeights) -> bool:
    """Long and short notes alone, with hardly a beat of three, are swing."""
    phases = np.interp(chords.times, beat_times, np.arange(len(beat_times))) % 1
    accents = accents_of(chords, weights.path)
    return divides_in_three(chords.times, accents, beat_times) and not swing_of(phases, 0.1)


class _Choice(NamedTuple):
    beats: Beats
    bar_length: int
    rivals: Rivals
    has_pulse: bool = True


def _best_grid(
    chords: ChordSequence, grids: Sequence[ClickGrid], weights: BeatWeights, lead: int | None
) -> _Choice | None:
    """The beats first, since each has many ways to be counted in bars.

    With a `lead`, the first chord must lie on the beat that is so many before a bar line. The bars
    are then known, and a path, which can hold a fermata, does better unless many beats are silent.
    """
    if lead is not None:
        grids = [
            grid
            for grid in grids
            if coincide(grid.beats.times, chords.times).mean() < _MOSTLY_STRUCK
            and _leads_by(following(grid, chords.times), grid.length, chords.times[0], lead)
        ]
    if not grids:
        return None
    odds = _odds(
        [float(grid.cues @ weights.grid) for grid in grids],
        [60 / grid.period for grid in grids],
        chords,
    )
    periods, firsts, lengths = map(
        np.array, zip(*((g.period, g.beats.times[0], g.length) for g in grids))
    )
    same_beats = (periods == periods[:, None]) & (firsts == firsts[:, None])
    odds_of_beats = same_beats @ odds
    has_best_beats = same_beats[odds_of_beats.argmax()]
    best = grids[(odds * has_best_beats).argmax()]
    return _Choice(following(best, chords.times), best.length, Rivals(60 / periods, lengths, odds))


def _leads_by(beats: Beats, length: int, time: float, lead: int) -> bool:
    nearest = int(np.abs(beats.times - time).argmin())
    is_on_beat = abs(beats.times[nearest] - time) < _ON_BEAT * 60 / beats.bpm
    return bool(is_on_beat and (beats.places[nearest] - 1 + lead) % length == 0)


def _best_path(
    chords: ChordSequence,
    bpm: float | None,
    metre: Metre | None,
    weights: BeatWeights,
    lead: int | None,
) -> _Choice:
    model = PulseModel(chords, weights.path)
    pulses = model.pulses([60 / bpm], _HINT_PULL) if bpm else model.pulses(PERIODS_S)
    if metre and metre.is_compound:
        pulses = [pulse for pulse in pulses if pulse.is_triple]
    readings = readings_of(model, pulses, weights.downbeat, [metre.beats] if metre else BAR_LENGTHS)
    tempos, lengths = zip(*((tempo_of(each.pulse.times), each.beats) for each in readings))
    odds = _odds([float(each.cues @ weights.reading) for each in readings], tempos, chords)
    best = _safest(readings, odds)
    cues = dict(zip(READING_CUES, best.cues))
    return _Choice(
        counted_in_bars(model, best, weights.downbeat, lead),
        best.beats,
        Rivals(np.array(tempos), np.array(lengths), odds),
        cues["division_fit"] > _CHANCE_FIT or cues["tempo_spread"] < _CHANCE_SPREAD,
    )


def _odds(scores: Sequence[float], tempos: Sequence[float], chords: ChordSequence) -> Array:
    """A tune or a hymn is not counted very slowly: its score would be black with flags.

    As a fitted cue this gets no weight, since the pianists' pieces are neither plain nor short.
    """
    plainness = np.interp(np.median(np.diff(chords.times)), _PLAIN_S, (0, 1))
    shortness = np.interp(np.ptp(chords.times), _SHORT_S, (1, 0))
    slowness = np.log(_SLOWEST_COUNTED_BPM / np.array(tempos)).clip(0)
    return softmax(np.array(scores) - _UNCOUNTED * max(plainness, shortness) * slowness)


def _assumed(
    notes: Sequence[Note], bpm: float | None, metre: Metre | None, pickup: float
) -> BeatTrack:
    found, period = metre or _DEFAULT_METRE, 60 / (bpm or _DEFAULT_BPM)
    timeline = Timeline(notes[0].start + period * (pickup + np.arange(2)), 1, [found])
    doubts = [] if bpm and metre else [TOO_FEW_NOTES]
    return BeatTrack(timeline.covering(notes).beats, found, doubts)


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
