# @package _global_
defaults:
  - override /learner: calibration
  - override /model: waveform
study: {value: "pitchprior, calibrated, waveform engine"}
