"""The last pass: track the beats again while counting bars, so that no beat is added or dropped."""

import numpy as np
from scipy.ndimage import median_filter

from pitchprior.core.arrays import Array
from pitchprior.notation.metre import Beats
from pitchprior.notation.tracking.downbeats import DownbeatCues
from pitchprior.notation.tracking.lattice import MOST_BEATS, with_holds
from pitchprior.notation.tracking.pulses import MANNERS, PulseModel
from pitchprior.notation.tracking.readings import Reading
from pitchprior.notation.tracking.viterbi import best_paths

_DOWNBEAT_WEIGHTS = (2.0, 1.0)  # the downbeat cues' weight against the beat cues, by manner
_HOLD_COST, _HOLD_COST_IN_KNOWN_BARS = 4.0, 2.0
_USUAL_STRETCH, _STRETCH_SPREAD = 1.5, 0.4  # a log-normal prior on how far a hold is stretched
_PHRASE_END = 2.0  # rewards a hold or long note after which a phrase starts as the piece did
_STEADY = 0.03  # in strict time, most beats are within this log ratio of the usual period
_SKIPPING_COSTS = (10.0, 1.0)  # by manner; steady beats can be extrapolated beyond the path
_PULL, _TEMPO_BEATS = 1.6, 41  # the pull toward the median tempo of this many beats


def counted_in_bars(
    model: PulseModel, reading: Reading, downbeat_weights: Array, lead: int | None = None
) -> Beats:
    """Return the best beats near those of `reading`, each with its position in the bar.

    `lead`, if known, is the number of beats from the first chord to the first bar line.
    """
    pulse, length = reading.pulse, reading.beats
    usual = median_filter(np.diff(pulse.times), min(_TEMPO_BEATS, len(pulse.times) - 1))
    # The rubato weights tend to shorten a long note rather than leave a beat silent. That moves
    # every later bar line, which matters once the first bar line is known.
    is_steady = np.median(np.abs(np.log(np.diff(pulse.times) / usual))) < _STEADY
    manner = MANNERS.index("steady") if is_steady and lead is not None else pulse.manner
    usual = np.interp(model.chords.times, pulse.times[1:], usual)
    model = PulseModel(model.chords, model.weights, lattice := with_holds(model.lattice, usual))
    cues = DownbeatCues(model.chords, pulse.times)
    off_tempo = _PULL * model.off_tempo(usual[lattice.first][None], far=np.inf)
    scores = np.repeat(model.step_scores(off_tempo)[manner, int(pulse.is_triple)], length, 0)
    is_hold = lattice.stretches > 1.01
    stretch_costs = (np.log(lattice.stretches / _USUAL_STRETCH) / _STRETCH_SPREAD) ** 2 / 2
    scores -= is_hold * (stretch_costs + (_HOLD_COST if lead is None else _HOLD_COST_IN_KNOWN_BARS))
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
