# @package _global_
study: {value: "+ the decision fitted to the instrument"}
learner: calibration
model: spectral
spectral:
  ends: {duration_prior: false}
  adaptation: {enabled: false}
