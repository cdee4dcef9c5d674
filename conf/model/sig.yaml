# SIG: a sigmoid activation for each pitch.
_target_: pitchprior.experiment.WaveformModel
problems: ${models.sig.engine}
test: ${models.sig.test}
waveform: ${waveform}
decision: ${decision}
