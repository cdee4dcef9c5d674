# SIG on all pitches, under another link: sigmoid, softplus, probit or exponential.
_target_: pitchprior.waveform.models.elementwise.problems
link: softplus
