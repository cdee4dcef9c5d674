# @package _global_
study: {value: "pitchprior, generic"}
learner: generic
model: spectral
