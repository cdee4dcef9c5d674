# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "+ the decision fitted to the instrument"}
spectral:
  ends: {duration_prior: false}
  adaptation: {enabled: false}
