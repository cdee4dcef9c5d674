# SIG on all pitches, with an activation prior that expects a pulse at `bpm` beats per minute.
_target_: pitchprior.waveform.models.pulse.problems
bpm: 120.0
harmonics: 2   # harmonics of the beat frequency in the prior
variance: 5.0  # at the beat frequency, and again at 0 Hz; the sum equals SIG's prior variance
decay: 1.0     # decay rate in 1/s, as in SIG's prior
