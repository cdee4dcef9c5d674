"""Fit the beat tracker's weights to performances with known beats."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from pitchprior.core.arrays import Array
from pitchprior.notation.metre import Beats
from pitchprior.notation.tracking.click import GRID_CUES, grids_of
from pitchprior.notation.tracking.downbeats import DOWNBEAT_CUES, DownbeatCues
from pitchprior.notation.tracking.lattice import MOST_BEATS, Lattice
from pitchprior.notation.tracking.pulses import (
    MANNERS,
    PATH_CUES,
    PERIODS_S,
    Pulse,
    PulseModel,
    accents_of,
)
from pitchprior.notation.tracking.readings import (
    BAR_LENGTHS,
    READING_CUES,
    Reading,
    coincide,
    readings_of,
)
from pitchprior.notation.tracking.track import intended_chords
from pitchprior.notation.tracking.weights import BeatWeights
from pitchprior.training.beats.composed import composed_example
from pitchprior.training.beats.examples import BeatExample

CREDIT = "Fitted on ASAP (Foscarin and others, CC BY-NC-SA 4.0) and on composed music"
_START = {"longest": 1, "loudest": 1, "notes": 0.5, "division_fit": 0.5}
_START |= {"off_tempo": -1, "silent_beats": -2, "surprise": -0.5}
_STEADY_START = _START | {"tempo_change": -4}
_LEARNING_RATE = 0.15
_HOPE, _FEAR = 0.6, -0.3  # the reward for a right beat, on the two paths of an update
_EXCERPT_S, _READING_S = 30, 100
_COMPOSED_SHARE = 0.55  # the total weight of the composed examples; the performances have 1
_CLICKED = 4  # pieces to a click per drifting piece; grids are quick to fit
_DOWNBEAT_SHARE, _TEMPERATURE = 0.6, 0.05  # the downbeats' weight in a merit; the merits' softmax
_Weighted = list[tuple[BeatExample, float]]


def fit_beat_weights(
    performances: Sequence[BeatExample], composed: int, steps: int, seed: int
) -> BeatWeights:
    """Fit the tracker's weights: for rubato on `performances`, and for strict time on songs.

    Args:
        performances: real performances, with rubato.
        composed: the number of songs to compose.
        steps: the number of perceptron updates for each of those two manners.
        seed: the seed for composing and for choosing excerpts.
    """
    random = np.random.default_rng(seed)
    songs = [composed_example(random) for _ in range(composed)]
    starts = _START, _STEADY_START
    path = np.array([[start.get(cue, 0.0) for cue in PATH_CUES] for start in starts])
    for manner, examples in enumerate((performances, songs)):
        path[manner] = _fit_path(random, examples, path, manner, steps)
    downbeat = _fit_downbeat(_weighted(performances, songs))
    passages = [p for each in performances for p in _passages(each)]
    reading = _fit_reading(_weighted(passages, songs), path, downbeat)
    clicked = [composed_example(random, to_a_click=True) for _ in range(_CLICKED * composed)]
    return BeatWeights(path, downbeat, reading, _fit_grid(clicked, path, downbeat))


def as_json(weights: BeatWeights) -> dict[str, object]:
    """Return the content of beat_weights.json, with each weight under the name of its cue."""

    def named(cues: tuple[str, ...], values: Array) -> dict[str, float]:
        return dict(zip(cues, values.round(3).tolist()))

    return {
        "source": CREDIT,
        "path": {manner: named(PATH_CUES, row) for manner, row in zip(MANNERS, weights.path)},
        "downbeat": named(DOWNBEAT_CUES, weights.downbeat),
        "reading": named(READING_CUES, weights.reading),
        "grid": named(GRID_CUES, weights.grid),
    }


def _fit_path(
    random: Generator, examples: Sequence[BeatExample], start: Array, manner: int, steps: int
) -> Array:
    """Fit one manner's path weights by an averaged structured perceptron with AdaGrad.

    The loss is the ramp loss: each update moves toward a "hope" path that is rewarded for right
    beats, and away from a "fear" path that is rewarded for wrong ones. Both searches are given the
    tempo to within the spacing of PERIODS_S.
    """
    weights, squares, history = start.copy(), 1e-3, []
    for step in range(steps):
        whole = examples[step % len(examples)]
        period = 60 / whole.beats.bpm
        span_s = _EXCERPT_S * max(period, 0.3) ** 0.5
        first_s = random.uniform(0, max(whole.beats.times[-1] - span_s, 0))
        example = _excerpt(whole, first_s * (MANNERS[manner] == "free"), span_s)
        if len(example.notes) < 10 or len(example.beats.times) < 6:
            continue
        model, true = PulseModel(intended_chords(example.notes), weights), example.beats.times
        rewards = np.outer((_HOPE, _FEAR), _net_hits(model.lattice, true))
        periods = 2 * [period * np.exp(random.uniform(-0.17, 0.17))]
        own = [each for each in model.pulses(periods, rewards=rewards) if each.manner == manner]
        hope, fear = _best(own[::2], _HOPE, true), _best(own[1::2], _FEAR, true)
        gradient = (hope.totals - fear.totals) / len(true)
        squares += gradient**2
        weights[manner] += _LEARNING_RATE * gradient / np.sqrt(squares)
        history.append(weights[manner].copy())
    return np.mean(history[len(history) // 2 :], axis=0)


def _net_hits(lattice: Lattice, true: Array) -> Array:
    """Return each step's number of right beats minus its number of wrong beats."""
    ends = lattice.times[lattice.last]
    hits = sum(
        (lattice.beats > n) & coincide(ends - n * lattice.periods, true) for n in range(MOST_BEATS)
    )
    return 2 * hits - lattice.beats


def _best(pulses: Sequence[Pulse], reward: float, true: Array) -> Pulse:
    return max(pulses, key=lambda p: p.score + reward * np.sum(2 * coincide(p.times, true) - 1))


def _weighted(played: Sequence[BeatExample], songs: Sequence[BeatExample]) -> _Weighted:
    sets = (played, 1), (songs, _COMPOSED_SHARE)
    return [(each, share / len(examples)) for examples, share in sets for each in examples]


def _fit_downbeat(examples: _Weighted) -> Array:
    """Fit weights that pick the downbeat from three bars at a time, which favours steady cues."""
    choices = []
    for example, weight in examples:
        times, places, length = example.beats.times, example.beats.places, example.metre.beats
        cues = DownbeatCues(intended_chords(example.notes), times).at(times)
        is_at = places == np.arange(1, length + 1)[:, None]
        firsts = np.linspace(0, max(len(times) - 3 * length, 0), 12).astype(int)
        for bars in (slice(first, first + 3 * length) for first in firsts):
            choices.append((is_at[:, bars] @ cues[bars], weight / len(firsts) * np.eye(length)[0]))
    return _fit_choices(choices, penalty=0.005)


def _fit_reading(examples: _Weighted, path: Array, downbeat: Array) -> Array:
    choices = []
    for example, weight in examples:
        model = PulseModel(intended_chords(example.notes), path)
        readings = readings_of(model, model.pulses(PERIODS_S), downbeat)
        cues = np.array([reading.cues for reading in readings])
        merits = np.array([_merit(each, example) for each in readings])
        choices.append((cues, weight * softmax(merits / _TEMPERATURE)))
    return _fit_choices(choices, penalty=0.002)


def _fit_grid(examples: Sequence[BeatExample], path: Array, downbeat: Array) -> Array:
    choices = []
    for example in examples:
        chords, true = intended_chords(example.notes), example.beats
        grids = grids_of(chords, accents_of(chords, path), PERIODS_S, BAR_LENGTHS, downbeat)
        beat_f = np.array([_rough_beat_f(true.times, grid.beats.times) for grid in grids])
        bar_f = np.array([_rough_beat_f(true.downbeats, grid.beats.downbeats) for grid in grids])
        merits = beat_f + _DOWNBEAT_SHARE * bar_f
        if merits.max(initial=0) > 1:  # the true grid is among them
            targets = softmax(merits / _TEMPERATURE) / len(examples)
            choices.append((np.array([grid.cues for grid in grids]), targets))
    return _fit_choices(choices, penalty=0.005)


def _rough_beat_f(true: Array, found: Array) -> float:
    """Approximate the beat F-measure, from 0 to 1, without mir_eval's slow one-to-one matching."""
    return 2 * coincide(found, true).sum() / (len(found) + len(true))


def _merit(reading: Reading, example: BeatExample) -> float:
    """Approximate the beat F-measure, plus a share of the downbeat F that the bar length allows."""
    found, true = reading.pulse.times, example.beats
    beat_f = _rough_beat_f(true.times, found)
    on_downbeats = np.flatnonzero(coincide(found, true.downbeats))
    whole_bars = np.count_nonzero(np.diff(on_downbeats) % reading.beats == 0)
    whole_bars += np.count_nonzero(2 * np.diff(on_downbeats) == reading.beats) // 2
    downbeat_f = 2 * whole_bars / (len(found) / reading.beats + len(true.downbeats))
    return float(beat_f + _DOWNBEAT_SHARE * downbeat_f)


def _fit_choices(choices: Sequence[tuple[Array, Array]], penalty: float) -> Array:
    """Fit a conditional logit. Each choice has cues [options, cues] and weighted targets."""
    by_size: dict[int, list[tuple[Array, Array]]] = {}
    for choice in choices:
        by_size.setdefault(len(choice[1]), []).append(choice)
    batches = [tuple(map(np.array, zip(*batch))) for batch in by_size.values()]

    def loss_and_gradient(weights: Array) -> tuple[float, Array]:
        loss, gradient = penalty * weights @ weights / 2, penalty * weights
        for cues, targets in batches:
            log_chances = log_softmax(cues @ weights, axis=1)
            loss -= np.vdot(targets, log_chances)
            errors = np.exp(log_chances) * targets.sum(axis=1, keepdims=True) - targets
            gradient += np.tensordot(errors, cues, 2)
        return float(loss), gradient

    start = np.zeros(choices[0][0].shape[1])
    return minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B").x


def _passages(example: BeatExample) -> list[BeatExample]:
    """Return a piece's opening and ending, so that a long piece counts no more than a short one."""
    end_s = example.beats.times[-1]
    return [_excerpt(example, first, _READING_S) for first in (0, max(end_s - _READING_S, 0))]


def _excerpt(example: BeatExample, first_s: float, span_s: float) -> BeatExample:
    times, places = example.beats.times, example.beats.places
    kept = (times >= first_s) & (times < first_s + span_s)
    notes = [note for note in example.notes if first_s - 0.05 <= note.start < first_s + span_s]
    return replace(example, notes=notes, beats=Beats(times[kept], places[kept]))
