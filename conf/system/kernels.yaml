# @package _global_
study: {value: "Kernels with one decay rate, and the generic decision"}
learner: calibration
model: spectral
spectral:
  templates: one_decay
  decision: generic
  ends: {duration_prior: false}
  adaptation: {enabled: false}
