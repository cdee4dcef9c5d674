# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "Kernels with one decay rate, and the generic networks"}
spectral:
  templates: one_decay
  decision: generic
  ends: {duration_prior: false}
  adaptation: {enabled: false}
