# SIG on all pitches, under another link: sigmoid, softplus, probit or exponential.
_target_: pitchprior.experiment.WaveformModel
problems: elementwise
link: softplus
