# @package _global_
defaults:
  - override /learner: calibration
  - override /model: spectral
study: {value: "The kernels' spectra alone"}
calibration:
  timbre: {kernels: only}
spectral:
  adaptation: {enabled: false}  # it would fit every template again, and use the kernels to do so
