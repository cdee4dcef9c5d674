# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "+ the learnt residual: attack and room"}
spectral:
  decision: generic
  ends: {duration_prior: false}
  adaptation: {enabled: false}
