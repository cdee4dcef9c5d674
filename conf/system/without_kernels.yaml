# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "Free templates, with no kernel"}
calibration:
  timbre: {kernels: none, rounds: 8}  # templates that start flat need more rounds
spectral:
  adaptation: {enabled: false}  # adaptation would refit the templates using the kernels
