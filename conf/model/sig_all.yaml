# SIG on all pitches, where the paper tests two.
_target_: pitchprior.experiment.WaveformModel
problems: ${models.sig_all.engine}
test: ${models.sig_all.test}
waveform: ${waveform}
decision: ${decision}
