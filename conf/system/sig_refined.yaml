# @package _global_
defaults:
  - override /learner: calibration
  - override /model: sig_all
study: {value: "SIG alone, calibrated and refined"}
waveform: {refine_rounds: 4}
