"""Find the beats, bars and metre of a list of notes, with warnings where they are uncertain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.notation.chords import ChordSequence, chord_indices, chords_of
from pitchprior.notation.clock import swing_of
from pitchprior.notation.gestures import USUAL_BEAT_S, intended_notes
from pitchprior.notation.metre import QUARTER, Beats, Metre, tempo_of
from pitchprior.notation.timeline import Timeline
from pitchprior.notation.tracking.ambiguity import NO_PULSE, TOO_FEW_NOTES, Rivals, warnings_for
from pitchprior.notation.tracking.bars import counted_in_bars
from pitchprior.notation.tracking.click import ClickGrid, following, grids_of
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
_HINT_PULL = 3.0  # a tempo hint pulls this many times as hard as a candidate tempo
# Plausible periods of a click. A quicker grid is a run of even notes, and a slower one marks bars.
_CLICKS_S = PERIODS_S[(PERIODS_S > 0.35) & (PERIODS_S < 1.2)]
_SLOWEST_COUNTED_BPM, _UNCOUNTED = 58, 10.0  # slower tempos cost nats per unit of log ratio
_PLAIN_S, _SHORT_S = (0.45, 0.6), (45, 75)  # the median gap between chords; the duration
_ON_BEAT, _MOSTLY_STRUCK = 0.12, 0.72  # a tolerance in beats; a share of the beats
_SHARPNESS = 1.5  # sharpens the probabilities, which were fitted to soft targets
_CHANCE_FIT, _CHANCE_SPREAD = 0.35, 0.6  # the division fit and tempo spread of random onsets


@dataclass(frozen=True, eq=False)
class BeatTrack:
    """The beats from the first onset to the last, their metre, and warnings for the user."""

    beats: Beats
    metre: Metre
    warnings: list[str]


def track_beats(
    notes: Sequence[Note],
    bpm: float | None = None,
    metre: Metre | None = None,
    weights: BeatWeights | None = None,
    pickup: float | None = None,
) -> BeatTrack:
    """Find the beats and downbeats, with one metre throughout.

    Sections between long pauses are tracked separately, in the tempo and metre of the longest.

    Args:
        notes: one or more notes, sorted by onset.
        bpm: the approximate tempo in beats per minute, if known.
        metre: the time signature, if known.
        weights: the tracker's weights. The default is the packaged ones.
        pickup: the number of beats from the first note to the first bar line, if known.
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
    """Group known beats at `times` into bars of one length. See `track_beats` for the hints."""
    weights, chords = packaged_beat_weights(), intended_chords(notes, tempo_of(times), metre)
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
    return BeatTrack(beats, found, list(warnings_for(beats.bpm, found, rivals)))


def intended_chords(
    notes: Sequence[Note], bpm: float | None = None, metre: Metre | None = None
) -> ChordSequence:
    """Return the chords that the tracker sees: without ornaments, and each with one onset."""
    if bpm:
        beat_s = (metre or _DEFAULT_METRE).duple_beat_s(bpm)
    else:  # in quick music, quick notes are not ornaments
        starts = np.array([note.start for note in notes])
        beat_s = min(USUAL_BEAT_S, 2 * np.ptp(starts) / max(chord_indices(starts)[-1], 1))
    return chords_of([each.note for each in intended_notes(notes, beat_s)])


def _track(
    notes: Sequence[Note],
    bpm: float | None,
    metre: Metre | None,
    weights: BeatWeights,
    pickup: float | None,
) -> BeatTrack:
    chords = intended_chords(notes, bpm, metre)
    span_s = chords.times[-1] - chords.times[0]
    if len(chords.times) < _FEWEST_CHORDS or span_s < _FEWEST_BEATS * 60 / (bpm or _DEFAULT_BPM):
        return _assumed(notes, bpm, metre, pickup or 0)
    lead = None if pickup is None else math.ceil(pickup)  # in whole beats
    if pickup and pickup % 1:
        # A path starts on a chord, so add a dummy chord on the beat before the first note.
        bpm = bpm or _track(notes, None, metre, weights, None).beats.bpm
        start = notes[0].start - -pickup % 1 * 60 / bpm
        chords = intended_chords([Note(start, start, notes[0].pitch), *notes], bpm, metre)
    accents, lengths = accents_of(chords, weights.path), [metre.beats] if metre else BAR_LENGTHS
    clicks = [60 / bpm] if bpm else _CLICKS_S
    grids = grids_of(chords, accents, clicks, lengths, weights.downbeat)
    choice = _best_grid(chords, grids, weights, lead)
    choice = choice or _best_path(chords, bpm, metre, weights, lead)
    found = metre or Metre.of(choice.bar_length, _is_compound(chords, choice.beats.times, weights))
    rivals = choice.rivals
    if bpm:  # the user has settled the tempo
        rivals = rivals._replace(bpm=np.full_like(rivals.bpm, bpm))
    warnings = list(warnings_for(bpm or choice.beats.bpm, found, rivals))
    if warnings and not bpm and not choice.has_pulse:
        warnings = [NO_PULSE]
    return BeatTrack(Timeline.of(choice.beats, found).covering(notes).beats, found, warnings)


def _is_compound(chords: ChordSequence, beat_times: Array, weights: BeatWeights) -> bool:
    """Return whether the beats divide into three. Long-short pairs alone count as swing."""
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
    """Choose among click grids: first the likeliest beats, and then their likeliest bars.

    `lead`, if known, is the number of beats from the first chord to the first bar line. A path can
    hold a fermata and then does better than a grid, so only grids with many silent beats are kept.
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
    periods = np.array([grid.period for grid in grids])
    firsts = np.array([grid.beats.times[0] for grid in grids])
    lengths = np.array([grid.length for grid in grids])
    scores = [float(grid.cues @ weights.grid) for grid in grids]
    chances = _probabilities(scores, 60 / periods, chords)
    same_beats = (periods == periods[:, None]) & (firsts == firsts[:, None])
    has_best_beats = same_beats[(same_beats @ chances).argmax()]
    best = grids[(chances * has_best_beats).argmax()]
    rivals = Rivals(60 / periods, lengths, chances)
    return _Choice(following(best, chords.times), best.length, rivals)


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
    tempos = np.array([tempo_of(each.pulse.times) for each in readings])
    lengths = np.array([each.beats for each in readings])
    scores = [float(each.cues @ weights.reading) for each in readings]
    chances = _probabilities(scores, tempos, chords)
    best = _safest(readings, chances)
    cues = dict(zip(READING_CUES, best.cues))
    return _Choice(
        counted_in_bars(model, best, weights.downbeat, lead),
        best.beats,
        Rivals(tempos, lengths, chances),
        cues["division_fit"] > _CHANCE_FIT or cues["tempo_spread"] < _CHANCE_SPREAD,
    )


def _probabilities(scores: Sequence[float], tempos: Array, chords: ChordSequence) -> Array:
    """Convert scores to probabilities, with a penalty on very slow tempos in short or plain music.

    A hymn at such a tempo would be written in very short values. The penalty is a fixed rule: the
    training pieces are neither plain nor short, so a fitted cue would get no weight.
    """
    plainness = np.interp(np.median(np.diff(chords.times)), _PLAIN_S, (0, 1))
    shortness = np.interp(np.ptp(chords.times), _SHORT_S, (1, 0))
    slowness = np.log(_SLOWEST_COUNTED_BPM / tempos).clip(0)
    return softmax(np.array(scores) - _UNCOUNTED * max(plainness, shortness) * slowness)


def _assumed(
    notes: Sequence[Note], bpm: float | None, metre: Metre | None, pickup: float
) -> BeatTrack:
    """Return evenly spaced beats from the first note, for music that is too short to track."""
    found, period = metre or _DEFAULT_METRE, 60 / (bpm or _DEFAULT_BPM)
    timeline = Timeline(notes[0].start + period * (pickup + np.arange(2)), 1, [found])
    warnings = [] if bpm and metre else [TOO_FEW_NOTES]
    return BeatTrack(timeline.covering(notes).beats, found, warnings)


def _safest(readings: Sequence[Reading], chances: Array) -> Reading:
    """Return the pulse with the highest expected beat F-measure, in bars chosen by similar pulses.

    The single likeliest reading does worse, because near-duplicates split their probability.
    """
    on_beats = np.array([each.on_beat for each in readings], np.float32)
    counts = np.array([len(each.pulse.times) for each in readings])
    overlaps = 2 * on_beats @ on_beats.T / (counts + counts[:, None])
    best = (overlaps @ chances**_SHARPNESS).argmax()
    votes = np.bincount([each.beats for each in readings], chances * overlaps[best] ** 4)
    return replace(readings[best], beats=int(votes.argmax()))
