# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "+ the prior over a note's duration"}
spectral:
  adaptation: {enabled: false}
