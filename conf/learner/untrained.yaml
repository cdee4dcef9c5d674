# The control: kernels that never heard the instrument. It is no part of the paper's grid.
_target_: pitchprior.experiment.learners.untrained.Untrained
partials: 15  # harmonics of the nominal pitch at A440, as many as TM has
order: 0.5
decay: 10.0   # 1/s, as for TM
slope: 2.0    # the variance of harmonic n falls as 1/n to this power
