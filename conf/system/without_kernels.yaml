# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "Free templates, with no kernel"}
calibration:
  timbre: {kernels: none, rounds: 8}  # a flat start takes longer to converge
spectral:
  adaptation: {enabled: false}  # it would fit every template again, and use the kernels to do so
