# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "pitchprior, calibrated"}
