# SIG on all pitches, with a prior of g that holds a pulse of `bpm` beats in a minute.
_target_: pitchprior.waveform.models.pulse.problems
bpm: 120.0
harmonics: 2   # of the beat's rate
variance: 5.0  # of the line at that rate, and of the one at 0 Hz; together, that of SIG's prior
decay: 1.0     # 1/s, as in SIG's prior
