"""The last pass: the beats once more, now counted in bars, so that none is added or dropped."""

import numpy as np
from scipy.ndimage import median_filter

from pitchprior.core.arrays import Array
from pitchprior.notation.metre import Beats
from pitchprior.notation.tracking.downbeats import DownbeatCues
from pitchprior.notation.tracking.lattice import MOST_BEATS, with_holds
from pitchprior.notation.tracking.pulses import MANNERS, PulseModel
from pitchprior.notation.tracking.readings import Reading
from pitchprior.notation.tracking.viterbi import best_paths

_DOWNBEAT_WEIGHTS = (2.0, 1.0)  # against the cues of a beat, in each manner
_HOLD_COST, _HOLD_COST_IN_KNOWN_BARS = 4.0, 2.0
_USUAL_STRETCH, _STRETCH_SPREAD = 1.5, 0.4  # of a hold against its beats; as a log ratio
_PHRASE_END = 2.0  # the gain of a hold or a long note after which the bar starts as the first did
_STEADY = 0.03  # the log ratio to the usual period that most beats of strict time stay within
_SKIPPING_COSTS = (10.0, 1.0)  # in each manner; strict time goes on without a path
_PULL, _TEMPO_BEATS = 1.6, 41  # toward the pulse's median tempo over so many beats


def counted_in_bars(
    model: PulseModel, reading: Reading, downbeat_weights: Array, lead: int | None = None
) -> Beats:
    """The best beats near those of `reading`, each with its place in the bar.

    With a `lead`, the first chord lies on the beat that is so many before a bar line.
    """
    pulse, length = reading.pulse, reading.beats
    usual = median_filter(np.diff(pulse.times), min(_TEMPO_BEATS, len(pulse.times) - 1))
    # The weights for rubato would rather shorten a long note than leave a beat silent, which moves
    # every bar line after it. That matters once the first is known.
    is_steady = np.median(np.abs(np.log(np.diff(pulse.times) / usual))) < _STEADY
    manner = MANNERS.index("steady") if is_steady and lead is not None else pulse.manner
    usual = np.interp(model.chords.times, pulse.times[1:], usual)
    model = model.on(lattice := with_holds(model.lattice, usual))
    cues = DownbeatCues(model.chords, pulse.times)
    off_tempo = _PULL * model.off_tempo(usual[lattice.first][None], far=np.inf)
    scores = np.repeat(model.step_scores(off_tempo)[manner, int(pulse.is_triple)], length, 0)
    is_hold = lattice.stretches > 1.01
    oddness = (np.log(lattice.stretches / _USUAL_STRETCH) / _STRETCH_SPREAD) ** 2 / 2
    scores -= is_hold * (oddness + (_HOLD_COST if lead is None else _HOLD_COST_IN_KNOWN_BARS))
    opening = None if lead is None else -lead % length
    is_long_note = (lattice.last == lattice.first + 1) & (lattice.beats > 1)
    scores[opening or 0] += _PHRASE_END * (is_hold | is_long_note)
    for before_last in range(MOST_BEATS + 1):
        # A step's first beat belongs to the step before it, if there is one.
        steps = np.flatnonzero(lattice.beats + (lattice.first == 0) > before_last)
        times = lattice.times[lattice.last[steps]] - before_last * lattice.periods[steps]
        gains = _DOWNBEAT_WEIGHTS[manner] * cues.at(times) @ downbeat_weights
        scores[:, steps] -= gains / length
        scores[before_last % length, steps] += gains

    def transitions(later: slice, earlier: Array) -> Array:
        return model.transitions(later, earlier)[manner, None]

    paths = best_paths(lattice, scores[None], transitions, True, opening, _SKIPPING_COSTS[manner])
    last_place = int(scores.max(axis=1).argmax())
    times = lattice.beat_times(paths[last_place])
    return Beats(times, (np.arange(1 - len(times), 1) + last_place) % length + 1)
