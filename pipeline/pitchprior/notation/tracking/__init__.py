"""Beat, downbeat and metre tracking from notes. `track` is the entry point.

Ornaments are removed first, and a rolled or ragged chord gets one onset. A chord's accent is a
weighted sum of cues (features), such as its length, its bass and the change of harmony, each
relative to the neighbouring chords. Sections between long pauses are tracked separately.

1. If the onsets keep one period and phase throughout, the music was played to a click and the beats
   are a rigid grid. A linear score picks the period, the phase and the bar length.
2. Otherwise, Viterbi finds paths of beats from chord to chord. A step is rewarded for its accent
   and for how well its notes subdivide the beat, and penalised for a change of period. The search
   runs near eight tempos, for duple and triple subdivision, and for rubato and steady playing.
3. A second score ranks each path in bars of 2, 3 and 4 beats. The path with the highest expected
   beat F-measure is tracked once more, with the position in the bar added to the state. In this
   pass a beat may also be held, as under a fermata.
"""
