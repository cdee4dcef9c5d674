"""Fitting the beat tracker's weights to performances whose beats are known."""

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
from pitchprior.notation.tracking.track import meant_chords
from pitchprior.notation.tracking.weights import BeatWeights
from pitchprior.training.beats.composed import composed_example
from pitchprior.training.beats.examples import BeatExample

CREDIT = "Fitted on ASAP (Foscarin and others, CC BY-NC-SA 4.0) and on composed music"
_START = {"longest": 1, "loudest": 1, "notes": 0.5, "division_fit": 0.5}
_START |= {"off_tempo": -1, "silent_beats": -2, "surprise": -0.5}
_STEADY_START = _START | {"tempo_change": -4}
_LEARNING_RATE = 0.15
_HOPE, _FEAR = 0.6, -0.3  # the reward of a right beat, on the two paths of an update
_EXCERPT_S, _READING_S = 30, 100
_COMPOSED_SHARE = 0.55  # the weight of all composed examples, against all performances
_CLICKED = 4  # pieces to a click for each that drifts; they are quick to fit
_DOWNBEAT_SHARE, _TEMPERATURE = 0.6, 0.05  # in a reading's merit, and its softmax


def fit_beat_weights(
    performances: Sequence[BeatExample], composed: int, steps: int, seed: int
) -> BeatWeights:
    """The free manner learns from `performances`, and the steady one from composed music.

    Args:
        performances: with rubato.
        composed: how many pieces to compose.
        steps: of the perceptron, for each manner.
        seed: of those pieces, and of the excerpts.
    """
    random = np.random.default_rng(seed)
    songs = [composed_example(random) for _ in range(composed)]
    path = np.array(
        [[start.get(cue, 0.0) for cue in PATH_CUES] for start in (_START, _STEADY_START)]
    )
    for manner, examples in enumerate((performances, songs)):
        path[manner] = _fit_path(random, examples, path, manner, steps)
    downbeat = _fit_downbeat([(performances, 1), (songs, _COMPOSED_SHARE)])
    passages = [p for each in performances for p in _passages(each)]
    reading = _fit_reading([(passages, 1), (songs, _COMPOSED_SHARE)], path, downbeat)
    clicked = [composed_example(random, to_a_click=True) for _ in range(_CLICKED * composed)]
    return BeatWeights(path, downbeat, reading, _fit_grid(clicked, path, downbeat))


def as_json(weights: BeatWeights) -> dict[str, object]:
    """The content of beat_weights.json: each weight under its name."""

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
    """An averaged structured perceptron with AdaGrad, on the ramp loss.

    Each step moves toward a path that is rewarded for right beats, and away from one that is
    rewarded for wrong ones. Both are told the tempo to within the spacing of PERIODS_S.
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
        model, true = PulseModel(meant_chords(example.notes), weights), example.beats.times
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
    """Each step's right beats, less its wrong ones."""
    ends = lattice.times[lattice.last]
    hits = sum(
        (lattice.beats > n) & coincide(ends - n * lattice.periods, true) for n in range(MOST_BEATS)
    )
    return 2 * hits - lattice.beats


def _best(pulses: Sequence[Pulse], reward: float, true: Array) -> Pulse:
    return max(pulses, key=lambda p: p.score + reward * np.sum(2 * coincide(p.times, true) - 1))


def _fit_downbeat(sets: Sequence[tuple[Sequence[BeatExample], float]]) -> Array:
    """Which place is the first, from the cues of three bars. That favours cues that hold."""
    choices = []
    for examples, share in sets:
        for example in examples:
            times, places, length = example.beats.times, example.beats.places, example.metre.beats
            cues = DownbeatCues(meant_chords(example.notes), times).at(times)
            is_at = places == np.arange(1, length + 1)[:, None]
            firsts = np.linspace(0, max(len(times) - 3 * length, 0), 12).astype(int)
            weight = share / len(examples) / len(firsts)
            for bars in (slice(first, first + 3 * length) for first in firsts):
                choices.append((is_at[:, bars] @ cues[bars], weight * np.eye(length)[0]))
    return _fit_choices(choices, penalty=0.005)


def _fit_reading(
    sets: Sequence[tuple[Sequence[BeatExample], float]], path: Array, downbeat: Array
) -> Array:
    choices = []
    for examples, share in sets:
        for example in examples:
            model = PulseModel(meant_chords(example.notes), path)
            readings = readings_of(model, model.pulses(PERIODS_S), downbeat)
            cues = [reading.cues for reading in readings]
            merits = np.array([_merit(each, example) for each in readings])
            choices.append((np.array(cues), share / len(examples) * softmax(merits / _TEMPERATURE)))
    return _fit_choices(choices, penalty=0.002)


def _fit_grid(examples: Sequence[BeatExample], path: Array, downbeat: Array) -> Array:
    choices = []
    for example in examples:
        chords, true = meant_chords(example.notes), example.beats
        grids = grids_of(chords, accents_of(chords, path), PERIODS_S, BAR_LENGTHS, downbeat)
        merits = np.array(
            [
                _rough_beat_f(true.times, grid.beats.times)
                + _DOWNBEAT_SHARE * _rough_beat_f(true.downbeats, grid.beats.downbeats)
                for grid in grids
            ]
        )
        if merits.max(initial=0) > 1:  # the true grid is among them
            targets = softmax(merits / _TEMPERATURE) / len(examples)
            choices.append((np.array([grid.cues for grid in grids]), targets))
    return _fit_choices(choices, penalty=0.005)


def _rough_beat_f(true: Array, found: Array) -> float:
    """From 0 to 1. It is far quicker than mir_eval's, which matches one to one."""
    return 2 * coincide(found, true).sum() / (len(found) + len(true))


def _merit(reading: Reading, example: BeatExample) -> float:
    """About the beat F, and a share of the downbeat F that its length of bar would allow."""
    found, true = reading.pulse.times, example.beats
    beat_f = _rough_beat_f(true.times, found)
    on_downbeats = np.flatnonzero(coincide(found, true.downbeats))
    whole_bars = np.count_nonzero(np.diff(on_downbeats) % reading.beats == 0)
    whole_bars += np.count_nonzero(2 * np.diff(on_downbeats) == reading.beats) // 2
    downbeat_f = 2 * whole_bars / (len(found) / reading.beats + len(true.downbeats))
    return float(beat_f + _DOWNBEAT_SHARE * downbeat_f)


def _fit_choices(choices: Sequence[tuple[Array, Array]], penalty: float) -> Array:
    """A conditional logit. A choice has cues [options, cues] and weighted targets [options]."""
    by_size: dict[int, list[tuple[Array, Array]]] = {}
    for choice in choices:
        by_size.setdefault(len(choice[1]), []).append(choice)
    batches = [tuple(map(np.array, zip(*batch))) for batch in by_size.values()]

    def loss_and_gradient(weights: Array) -> tuple[float, Array]:
        loss, gradient = penalty * weights @ weights / 2, penalty * weights
        for cues, targets in batches:
            log_odds = log_softmax(cues @ weights, axis=1)
            loss -= np.vdot(targets, log_odds)
            errors = np.exp(log_odds) * targets.sum(axis=1, keepdims=True) - targets
            gradient += np.tensordot(errors, cues, 2)
        return float(loss), gradient

    start = np.zeros(choices[0][0].shape[1])
    return minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B").x


def _passages(example: BeatExample) -> list[BeatExample]:
    """Its start and its end, so that a long piece counts no more than a short one."""
    end_s = example.beats.times[-1]
    return [_excerpt(example, first, _READING_S) for first in (0, max(end_s - _READING_S, 0))]


def _excerpt(example: BeatExample, first_s: float, span_s: float) -> BeatExample:
    times, places = example.beats.times, example.beats.places
    kept = (times >= first_s) & (times < first_s + span_s)
    notes = [note for note in example.notes if first_s - 0.05 <= note.start < first_s + span_s]
    return replace(example, notes=notes, beats=Beats(times[kept], places[kept]))
