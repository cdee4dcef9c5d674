"""Beats, bars and metre from notes. `track` is the way in.

The notes lose their ornaments, and a rolled or ragged chord gets one start. A chord's accent is a
weighted sum of cues, such as its length, its bass and the change of harmony, each against the
chords around it. Sections between long pauses are tracked apart.

1. To a click. If the onsets keep one period and phase from start to end, the beats are a rigid
   grid. A linear score picks its period, phase and bar. Syncopation cannot pull it off the beat.
2. Otherwise, Viterbi steps from chord to chord. A step gains by its accent and by how well the
   notes within it divide the beat, and pays for a change of period. It runs near eight tempos, for
   duple and triple beats, and with weights for rubato and for steady playing.
3. A second score weighs each of those pulses in bars of 2, 3 and 4. The one with the highest
   expected beat F is tracked once more, with its place in the bar as a part of the state.
   There a beat may also be held, as under a fermata.
"""
