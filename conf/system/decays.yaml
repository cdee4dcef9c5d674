# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "+ a decay per partial"}
spectral:
  templates: kernels
  decision: generic
  ends: {duration_prior: false}
  adaptation: {enabled: false}
