# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "The kernels' spectra alone"}
calibration:
  timbre: {kernels: only}
spectral:
  adaptation: {enabled: false}  # adaptation would refit the templates using the kernels
