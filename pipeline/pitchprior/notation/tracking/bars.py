"""The last pass: the beats once more, now counted in bars, so that none is added or dropped."""

import numpy as np
from scipy.ndimage import median_filter

from pitchprior.core.arrays import Array
from pitchprior.notation.metre import Beats
from pitchprior.notation.tracking.downbeats import DownbeatCues
from pitchprior.notation.tracking.lattice import MOST_BEATS
from pitchprior.notation.tracking.pulses import PulseModel
from pitchprior.notation.tracking.readings import Reading
from pitchprior.notation.tracking.viterbi import best_paths

_DOWNBEAT_WEIGHTS = (2.0, 1.0)  # against the cues of a beat, in each manner
_PULL, _TEMPO_BEATS = 1.6, 41  # toward the pulse's median tempo over so many beats


def counted_in_bars(model: PulseModel, reading: Reading, downbeat_weights: Array) -> Beats:
    """The best beats near those of `reading`, each with its place in the bar."""
    pulse, lattice, length = reading.pulse, model.lattice, reading.beats
    starts, cues = lattice.times[lattice.first], DownbeatCues(model.chords, pulse.times)
    usual = median_filter(np.diff(pulse.times), min(_TEMPO_BEATS, len(pulse.times) - 1))
    off_tempo = _PULL * model.off_tempo(np.interp(starts, pulse.times[1:], usual)[None])
    scores = np.repeat(model.step_scores(off_tempo)[pulse.manner, int(pulse.is_triple)], length, 0)
    for before_last in range(MOST_BEATS + 1):
        # A step's first beat belongs to the step before it, if there is one.
        steps = np.flatnonzero(lattice.beats + (lattice.first == 0) > before_last)
        times = lattice.times[lattice.last[steps]] - before_last * lattice.periods[steps]
        gains = _DOWNBEAT_WEIGHTS[pulse.manner] * cues.at(times) @ downbeat_weights
        scores[:, steps] -= gains / length
        scores[before_last % length, steps] += gains

    def transitions(later: slice, earlier: Array) -> Array:
        return model.transitions(later, earlier)[pulse.manner, None]

    paths = best_paths(lattice, scores[None], transitions, in_bars=True)
    last_place = int(scores.max(axis=1).argmax())
    times = lattice.beat_times(paths[last_place])
    return Beats(times, (np.arange(1 - len(times), 1) + last_place) % length + 1)
