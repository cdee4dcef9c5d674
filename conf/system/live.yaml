# @package _global_
defaults:
  - override /learner: calibration
  - override /model: live
study: {value: "pitchprior, live, calibrated"}
