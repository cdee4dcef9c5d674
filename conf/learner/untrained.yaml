# A control: harmonic kernels that are not fitted to any audio. It is not in the paper's grid.
_target_: pitchprior.experiment.learners.untrained.Untrained
partials: 15  # harmonics of the nominal pitch at A440, as many as TM has
order: 0.5
decay: 10.0   # decay rate in 1/s, as for TM
slope: 2.0    # the variance of harmonic n is proportional to 1 / n**slope
