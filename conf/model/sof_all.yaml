# SOF on all pitches, where the paper tests two.
_target_: pitchprior.experiment.WaveformModel
problems: ${models.sof_all.engine}
test: ${models.sof_all.test}
waveform: ${waveform}
decision: ${decision}
