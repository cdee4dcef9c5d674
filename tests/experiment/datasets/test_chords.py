from itertools import groupby, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pitchprior.experiment.datasets.chords import mix
from support import RATE

PITCHES = range(48, 73, 3)


@given(st.integers(0, 999))
def test_a_score_follows_its_rules(seed):
    samples, notes = mix({p: np.full(2 * RATE, p / 100) for p in PITCHES}, [seed], 8)
    chords = [list(chord) for _, chord in groupby(notes, lambda note: note.start)]
    for chord, following in pairwise(chords):
        (end,) = {note.end for note in chord}
        assert 1 <= len(chord) <= 4 and 0.299 < end - chord[0].start < 1.001
        assert not {note.pitch for note in chord} & {note.pitch for note in following}
        assert round(following[0].start - end, 3) in (0, 0.2)
        gain = 4 * samples[round(chord[0].start * RATE) + 9] / len(chord)
        assert 10 ** (-10 / 20) <= gain <= 1
