# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "Free templates, with the kernels as their prior"}
spectral:
  adaptation: {enabled: false}  # it would fit every template again, and use the kernels to do so
