# SOF: one softmax over the pitches and silence.
_target_: pitchprior.experiment.WaveformModel
problems: ${models.sof.engine}
test: ${models.sof.test}
waveform: ${waveform}
decision: ${decision}
