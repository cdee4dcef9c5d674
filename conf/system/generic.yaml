# @package _global_
defaults:
  - override /learner: generic
  - override /model: spectral
study: {value: "pitchprior, generic"}
