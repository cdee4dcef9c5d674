# SIG on all pitches, with a choice of link function: sigmoid, softplus, probit or exponential.
_target_: pitchprior.waveform.models.elementwise.problems
link: softplus
