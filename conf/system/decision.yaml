# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "+ the networks fine-tuned on the instrument"}
spectral:
  ends: {duration_prior: false}
  adaptation: {enabled: false}
