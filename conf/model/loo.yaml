# LOO: each pitch in turn, against the sum of the others.
_target_: pitchprior.experiment.WaveformModel
problems: ${models.loo.engine}
test: ${models.loo.test}
waveform: ${waveform}
decision: ${decision}
