# @package _global_
study: {value: "+ a decay per partial"}
learner: calibration
model: spectral
spectral:
  templates: kernels
  decision: generic
  ends: {duration_prior: false}
  adaptation: {enabled: false}
