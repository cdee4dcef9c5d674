# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "Free templates, with the kernels as their prior"}
spectral:
  adaptation: {enabled: false}  # adaptation would refit the templates using the kernels
